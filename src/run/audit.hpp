#pragma once

#include <optional>
#include <string>

#include "measure/sampler.hpp"

/// Earlier releases could miss a rare way into a tail, and still converge. So what they measured is held
/// against an audit: a run of today's sampler, with all its checks.
namespace morantail {

/// Misses of a power of ten and more stand out at this precision.
inline constexpr double audit_precision = 0.25;

inline constexpr const char* set_aside_note =
    "What an earlier release had measured fails today's checks. It is kept, but left out of this result.";

/// True if the older counts give a tail that is clearly lower than the audit's, or go on where the audit
/// found that it can't be resolved.
bool fails_audit(const Evidence& older, const Evidence& audit, const Result& audit_result,
                 const Support& support);

}  // namespace morantail
