#include "cli/verdict.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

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
  return {(result.*probability.curve).value[bin - 1], (result.*probability.curve).error[bin - 1]};
}

std::string event_text(const Probability& probability, int bin, const Axis& axis) {
  const std::string upper = value_text(axis.edge(bin));
  if (!axis.is_unit())
    return fmt::format(fmt::runtime(probability.of_bin), value_text(axis.edge(bin - 1)), upper);
  return fmt::format("P({} {} {})", axis.scale == Scale::steps ? 'T' : 'X', probability.relation, upper);
}

Exit verdict_of(const Report& report) {
  if (report.status != Status::finished) return Exit::unfinished;
  return report.result.converged() ? Exit::success : Exit::not_converged;
}

std::string verdict_text(const Report& report) {
  if (report.status != Status::finished) return fmt::format("unfinished ({})", to_string(report.status));
  return report.result.converged() ? "finished, converged" : "finished, not converged";
}

void warn_unless_final(const std::filesystem::path& file, const Report& report, const Console& console) {
  if (report.status != Status::finished) {
    console.say(fmt::format("warning: {} is {}, so its numbers are provisional", file.string(),
                            verdict_text(report)));
    return;
  }
  for (const std::string& problem : report.result.problems) {
    console.say(fmt::format("{} is not converged: {}", file.string(), problem));
  }
}

int lowest_sampled(const Result& result) {
  const std::vector<double>& cdf = result.log10_cdf.value;
  const auto lowest = std::ranges::find_if(cdf, [](double value) { return std::isfinite(value); });
  return lowest == cdf.end() ? 0 : static_cast<int>(lowest - cdf.begin()) + 1;
}

double depth_of(const Result& result, Tails tails) {
  const int bin = tails == Tails::left ? lowest_sampled(result) : result.bins();
  const Curve& curve = tails == Tails::left ? result.log10_cdf : result.log10_survival;
  return bin == 0 ? not_a_number : 0 - curve.value[static_cast<std::size_t>(bin - 1)];
}

}  // namespace morantail::cli
