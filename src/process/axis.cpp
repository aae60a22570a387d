#include "process/axis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/limits.hpp"
#include "morantail/error.hpp"

namespace morantail {
namespace {

constexpr double most_automatic_bins = 2000;
/// In widths. Three times 0.1 lies above 0.3 by rounding alone, and belongs in the bin that ends there.
constexpr double slack = 1e-9;
/// Up to here a double tells neighbouring multiples apart.
constexpr double largest_multiple = 0x1p52;

double count_bins(double lowest, double highest, double width) {
  const Axis axis{.width = width};
  return static_cast<double>(axis.multiple_of(highest) - axis.multiple_of(lowest) + 1);
}

double automatic_width(double lowest, double highest, Scale scale) {
  if (scale == Scale::steps) return 1;
  const double size = std::max(std::abs(lowest), std::abs(highest));
  const double span = highest > lowest ? std::max(highest - lowest, size * 1e-11) : size > 0 ? size : 1;
  double exponent = std::floor(std::log10(span / most_automatic_bins));
  if (scale == Scale::whole) exponent = std::max(exponent, 0.0);
  while (count_bins(lowest, highest, std::pow(10, exponent)) > most_automatic_bins) ++exponent;
  return exponent < 0 ? 1 / std::pow(10, -exponent) : std::pow(10, exponent);
}

}  // namespace

std::int64_t Axis::multiple_of(double score) const {
  const double widths = score / width - (width == std::floor(width) ? 0 : slack);
  if (score > 0 && widths <= 0) return 1;
  return static_cast<std::int64_t>(std::clamp(std::ceil(widths), -largest_multiple, largest_multiple));
}

double Axis::times_width(std::int64_t multiple) const {
  // Dividing by 10 gives the double that reads as 0.3, which multiplying by 0.1 does not.
  const double inverse = std::round(1 / width);
  return 1 / inverse == width ? static_cast<double>(multiple) / inverse
                              : static_cast<double>(multiple) * width;
}

int Axis::bin_of(double score) const {
  return static_cast<int>(std::clamp<std::int64_t>(multiple_of(score) - first + 1, 0, bins + 1));
}

double Axis::ceiling() const { return t_max() + (width == std::floor(width) ? 0 : slack * width); }

bool Axis::has_whole_edges() const {
  return width == std::floor(width) && std::max(-edge(1), t_max()) <= limits::score;
}

Axis axis_between(double lowest, double highest, Scale scale, std::optional<double> width) {
  lowest = std::min(lowest, highest);
  Axis axis{.scale = scale, .width = width.value_or(automatic_width(lowest, highest, scale))};
  const double bins = std::max(count_bins(lowest, highest, axis.width), (highest - lowest) / axis.width);
  const int most = scale == Scale::steps ? limits::t_max : limits::bins;
  if (!(bins <= most) || !(std::max(-lowest, highest) / axis.width < largest_multiple)) {
    throw InputError(fmt::format(
        "range.bin: the range from {:g} to {:g} would have {:.6g} bins of width {:g}, past the limit of {}; "
        "give a wider bin or a smaller range",
        lowest, highest, bins, axis.width, most));
  }
  axis.first = axis.multiple_of(lowest);
  axis.bins = static_cast<int>(axis.multiple_of(highest) - axis.first + 1);
  return axis;
}

}  // namespace morantail
