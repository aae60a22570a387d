#include "cli/probabilities.hpp"

#include <fmt/format.h>

#include "cli/numbers.hpp"
#include "morantail/error.hpp"

namespace morantail::cli {

int bin_at(double x, const Result& result, const std::filesystem::path& file) {
  if (result.bins() == 0) {
    throw InputError(fmt::format("{} is unfinished and holds no distribution yet", file.string()));
  }
  const Axis& axis = result.axis;
  const int bin = axis.bin_of(x);
  if (bin >= 1 && bin <= result.bins()) return bin;
  throw InputError(fmt::format(
      "--at {} is outside the range of {}, which is {} to t_max = {}", value_text(x), file.string(),
      axis.is_unit() ? value_text(axis.edge(1)) : "from above " + value_text(axis.edge(0)),
      value_text(axis.t_max())));
}

Estimate probability_in(const Probability& probability, int bin, const Result& result) {
  const Curve& curve = result.*probability.curve;
  const auto index = static_cast<std::size_t>(bin - 1);
  return {curve.value[index], curve.error[index]};
}

std::string event_text(const Probability& probability, int bin, const Axis& axis) {
  const std::string upper = value_text(axis.edge(bin));
  if (!axis.is_unit())
    return fmt::format(fmt::runtime(probability.of_bin), value_text(axis.edge(bin - 1)), upper);
  return fmt::format("P({} {} {})", axis.scale == Scale::steps ? 'T' : 'X', probability.relation, upper);
}

}  // namespace morantail::cli
