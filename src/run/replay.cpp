#include "run/replay.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "morantail/error.hpp"
#include "moves/subject.hpp"
#include "run/checkpoint.hpp"
#include "run/samplers.hpp"

namespace morantail {
namespace {

std::string why_none(const StoredRun& run, bool measured) {
  if (run.settings.method == Method::exact) return "method: exact draws none. Run it with method: tempering";
  if (!measured) return "its run has not begun to measure. Let it go on";
  if (std::isnan(run.report.result.rarest_start)) {
    return "release 1.0 kept none. Run it again with --overwrite, or into another file";
  }
  return "they are too large to keep. Take a smaller range";
}

double replayed_score(const Kernel& kernel, const Settings& settings, const Xi& xi) {
  const Keys& keys = xi.keys;
  if (settings.tempering.moves == Moves::redraw) {
    std::vector<double> numbers(keys.size());
    std::ranges::transform(keys, numbers.begin(),
                           [](std::uint64_t bits) { return std::bit_cast<double>(bits); });
    return outcome_of_steps(kernel.array_form.make()(numbers), length(keys)).score;
  }
  const bool scored = kernel.simulators.scored;
  const Course course{{.w_max = scored ? 0 : length(keys), .scored = scored}};
  constexpr int no_kept_states = 30;
  const std::unique_ptr<Subject> subject = make_subject(kernel, course, 1, no_kept_states, [] {});
  Row fresh(0);
  subject->load(xi, fresh);
  return subject->outcome().rows == length(keys) ? subject->outcome().score : not_a_number;
}

}  // namespace

StoredHistory find_history(const std::filesystem::path& file, double score,
                           const detail::SimulatorFactory& user_process) {
  const std::string name = file.string();
  if (!std::isfinite(score)) throw InputError("the value to replay must be a finite number");
  const StoredRun run(read_result_file(file), name);
  const Evidence evidence = run.evidence();
  if (evidence.specimens.empty()) {
    throw InputError(fmt::format("{} holds no histories: {}", name, why_none(run, !evidence.blocks.empty())));
  }
  if (is_users_process(run.settings) == user_process.empty()) {
    throw InputError(fmt::format(
        !user_process.empty()
            ? fmt::runtime("{} is of a built-in model; morantail replay shows its histories")
            : fmt::runtime(
                  "{} is of a process of your own; only your program can replay it, with morantail::replay"),
        name));
  }
  const Specimen& nearest = *std::ranges::min_element(evidence.specimens, {}, [&](const Specimen& specimen) {
    return std::pair(evidence.axis.multiple_of(specimen.score) != evidence.axis.multiple_of(score),
                     std::abs(specimen.score - score));
  });
  const Kernel kernel = kernel_for(run.settings, user_process, run.checkpoint.kernel);
  if (replayed_score(kernel, run.settings, nearest.xi) != nearest.score) {
    throw InputError(fmt::format(
        "{}: a stored history does not replay to its value, {}; this is not the process that made the file",
        name, nearest.score));
  }
  const Result& result = run.report.result;
  Estimate log10_p;
  if (const int bin = result.axis.bin_of(nearest.score); bin >= 1 && bin <= result.bins())
    log10_p = {result.log10_p.value[bin - 1], result.log10_p.error[bin - 1]};
  return {run.settings, run.checkpoint.kernel, nearest, result.axis, log10_p, kernel.simulators.box_muller};
}

}  // namespace morantail
