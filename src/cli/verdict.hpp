#pragma once

#include <array>
#include <filesystem>
#include <string>

#include "cli/command.hpp"
#include "format/report.hpp"
#include "process/range.hpp"

/// What a file says, and how far it can be trusted, in the same words for every command.
namespace morantail::cli {

/// One of the three curves of /distribution.
struct Probability {
  const char* dataset;
  const char* relation;  ///< of the observable to t, in a bin of one value
  const char* of_bin;    ///< the event, in a wider bin
  Curve Result::*curve;
};

inline constexpr std::array<Probability, 3> probabilities{
    {{"log10_p", "=", "P({0} < X <= {1})", &Result::log10_p},
     {"log10_survival", ">=", "P(X > {0})", &Result::log10_survival},
     {"log10_cdf", "<=", "P(X <= {1})", &Result::log10_cdf}}};

/// The bin that holds `x`. Throws InputError, naming `file`, if the result does not reach there.
int bin_at(double x, const Result& result, const std::filesystem::path& file);

/// log10 of the probability.
Estimate probability_in(const Probability& probability, int bin, const Result& result);

/// "P(T >= 50)" for a number of steps, "P(X >= 50)" for another whole number, or "P(X > 4000)".
std::string event_text(const Probability& probability, int bin, const Axis& axis);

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
