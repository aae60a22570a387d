#pragma once

#include <array>
#include <filesystem>
#include <string>

#include "analysis/result.hpp"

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

}  // namespace morantail::cli
