#include "cli/probabilities.hpp"

#include <fmt/format.h>

#include "morantail/error.hpp"

namespace morantail::cli {

Estimate probability_at(const Probability& probability, std::int64_t t, const Result& result,
                        const std::filesystem::path& file) {
  if (result.t_max() == 0) {
    throw InputError(fmt::format("{} is unfinished and holds no distribution yet", file.string()));
  }
  if (t < 1 || t > result.t_max()) {
    throw InputError(fmt::format("--at {} is outside the range of {}, which is 1 to t_max = {}", t,
                                 file.string(), result.t_max()));
  }
  const Curve& curve = result.*probability.curve;
  const auto index = static_cast<std::size_t>(t - 1);
  return {curve.value[index], curve.error[index]};
}

}  // namespace morantail::cli
