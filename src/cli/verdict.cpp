#include "cli/verdict.hpp"

#include <fmt/format.h>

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

double depth_of(const Result& result) {
  return result.log10_survival.value.empty() ? not_a_number : 0 - result.log10_survival.value.back();
}

}  // namespace morantail::cli
