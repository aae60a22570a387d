#pragma once

#include <filesystem>
#include <string>

#include "cli/command.hpp"
#include "format/report.hpp"
#include "process/range.hpp"

/// How far a file can be trusted, in the same words for every command.
namespace morantail::cli {

/// Success, unfinished or not_converged.
Exit verdict_of(const Report& report);

/// "finished, converged", "finished, not converged" or "unfinished (sampling)".
std::string verdict_text(const Report& report);

/// Says on standard error why the numbers are not final, unless they are.
void warn_unless_final(const std::filesystem::path& file, const Report& report, const Console& console);

/// The lowest bin that was sampled, or 0.
int lowest_sampled(const Result& result);

/// −log10 of the probability at the far end of the tail that was asked for, the right one if both were; or
/// NaN.
double depth_of(const Result& result, Tails tails);

}  // namespace morantail::cli
