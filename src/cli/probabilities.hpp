#pragma once

#include <array>
#include <cstdint>
#include <filesystem>

#include "analysis/result.hpp"

namespace morantail::cli {

/// One of the three curves of /distribution.
struct Probability {
  const char* dataset;
  const char* relation;  ///< of T to t
  Curve Result::*curve;
};

inline constexpr std::array<Probability, 3> probabilities{{{"log10_p", "=", &Result::log10_p},
                                                           {"log10_survival", ">=", &Result::log10_survival},
                                                           {"log10_cdf", "<=", &Result::log10_cdf}}};

/// log10 of the probability at `t`. Throws InputError, naming `file`, if the result does not reach there.
Estimate probability_at(const Probability& probability, std::int64_t t, const Result& result,
                        const std::filesystem::path& file);

}  // namespace morantail::cli
