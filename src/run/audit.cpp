#include "run/audit.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/analyse.hpp"
#include "analysis/pool.hpp"

namespace morantail {
namespace {

constexpr double clear_shortfall = 5.5;   // standard errors, among many bins
constexpr double roughest_error = 0.15;   // in log10; a rougher estimate is not normal
constexpr double least_shortfall = 0.05;  // in log10; a sum near 1 may understate its error

bool lies_below(const Curve& older, const Curve& audit) {
  for (std::size_t i = 0; i < std::min(older.value.size(), audit.value.size()); ++i) {
    if (!(std::max(older.error[i], audit.error[i]) <= roughest_error)) continue;
    const double margin = clear_shortfall * std::hypot(older.error[i], audit.error[i]);
    if (audit.value[i] - older.value[i] > std::max(margin, least_shortfall)) return true;
  }
  return false;
}

}  // namespace

bool fails_audit(const Evidence& older, const Evidence& audit, const Result& audit_result,
                 const Support& support) {
  const std::vector<Evidence> both = aligned({older, audit});
  const Result before = analyse(both[0], support);
  const Result now = analyse(both[1], support);
  const auto is_cut = [&](const char* tail) {
    return std::ranges::any_of(audit_result.notes,
                               [&](const std::string& note) { return note.starts_with(tail); });
  };
  // A run that took the support to end has no value at all where the audit has one.
  const int past_end = both[0].right_end;
  const bool ends_early = past_end < std::min(before.bins(), now.bins()) &&
                          std::isfinite(now.log10_p.value[past_end]) &&
                          !std::isfinite(before.log10_survival.value[past_end]);
  return ends_early || lies_below(before.log10_survival, now.log10_survival) ||
         lies_below(before.log10_cdf, now.log10_cdf) ||
         (is_cut("The right tail is resolved") && both[0].right_end > both[1].right_end) ||
         (is_cut("The left tail is resolved") && both[0].left_end > 0 && both[0].left_end < both[1].left_end);
}

}  // namespace morantail
