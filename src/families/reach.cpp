#include "families/reach.hpp"

#include <fmt/format.h>

#include <cmath>

#include "base/limits.hpp"

namespace morantail {
namespace {

using yaml::Field;

/// The tail alone overstates the depth at a given t, so only a clear excess is refused.
constexpr double clearly_too_deep = 1.1 * limits::depth;

void check_64_bits(const Field& root, const RunRequest& request, const Tail& tail) {
  const double end = tail.value_at(request.right_depth());
  if (end <= limits::score) return;
  if (request.ends_at_median()) {
    root["model"].refuse(
        fmt::format("a typical value is {:.3g}, past the limit of {:g}; use a smaller "
                    "population, or give range.t_max",
                    end, limits::score));
  }
  // The last bin lies past the depth, and may be a 200th of the range.
  root["range"]["depth"].refuse(fmt::format(
      "depth {} lies near {:.3g} in this model, past the limit of {:g}; {}", request.right_depth(), end,
      limits::score, fitting_depth(tail.depth_at(0.97 * limits::score), "use a smaller population")));
}

void check_depth_limit(const Field& field, double t_max, const Tail& pair) {
  if (pair.depth_at(t_max) <= clearly_too_deep) return;
  const double fitting = pair.value_at(limits::depth);
  field.refuse(fmt::format(
      "{} means a depth near {:.0f} in this model, past the depth limit of {}; a t_max up to {} would fit",
      t_max, pair.depth_at(t_max), limits::depth, fitting >= 1 ? std::floor(fitting) : fitting));
}

void check_bins(const Field& field, double bin, double end) {
  if (end / bin <= limits::bins) return;
  field.refuse(fmt::format(
      "a range that ends near {:.3g} would have {:.3g} bins, past the limit of {}; give "
      "a width of {:g} or more, or auto",
      end, std::ceil(end / bin), limits::bins, std::pow(10, std::ceil(std::log10(end / limits::bins)))));
}

}  // namespace

double RunRequest::right_depth() const { return ends_at_median() ? median_depth : range.depth.value(); }

std::string fitting_depth(double depth, std::string_view remedies) {
  return depth >= 1 ? fmt::format("a depth up to {} would fit", std::floor(10 * depth) / 10)
                    : fmt::format("no depth would fit: {}, or give range.t_max", remedies);
}

void check_reach(const Field& root, const RunRequest& request, const Reach& reach) {
  const Range& range = request.range;
  if (reach.tail && range.t_max && request.method == Method::tempering)
    check_depth_limit(root["range"]["t_max"], *range.t_max, {reach.tail->rate});
  if (!reach.scored) return;
  if (!request.tempering.clock.empty()) {
    root["tempering"]["clock"].refuse(
        "is for a tmrca of up to 1e6 generations in the Moran model; here a value is its own clock");
  }
  if (reach.tail && !range.t_max) check_64_bits(root, request, *reach.tail);
  if (range.bin && (range.t_max || reach.tail)) {
    check_bins(root["range"]["bin"], *range.bin,
               range.t_max ? *range.t_max : reach.tail->value_at(request.right_depth()));
  }
}

}  // namespace morantail
