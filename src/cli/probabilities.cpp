#include "cli/probabilities.hpp"

#include <fmt/format.h>

#include "morantail/error.hpp"

namespace morantail::cli {

Estimate probability_at(const Probability& probability, std::int64_t t, const Result& result,
                        const std::filesystem::path& file) {
  if (result.bins() == 0) {
    throw InputError(fmt::format("{} is unfinished and holds no distribution yet", file.string()));
  }
  const int bin = result.axis.bin_of(static_cast<double>(t));
  if (bin < 1 || bin > result.bins()) {
    throw InputError(fmt::format("--at {} is outside the range of {}, which is {} to t_max = {}", t,
                                 file.string(), result.axis.edge(1), result.axis.t_max()));
  }
  const Curve& curve = result.*probability.curve;
  const auto index = static_cast<std::size_t>(bin - 1);
  return {curve.value[index], curve.error[index]};
}

}  // namespace morantail::cli
