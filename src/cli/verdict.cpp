#include "cli/verdict.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace morantail::cli {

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
