#include "moves/edit.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace morantail {
namespace {

/// A nudge moves the logit of a number by up to 2^−k · this, for k below `nudge_scales`. The largest lets an
/// exponential number grow by several times its mean, and the smallest slips between 20 others.
constexpr double largest_nudge = 8;
constexpr double largest_shift = 1;  // the same for all rows at once; 20 terms then move by 20 in ln P
constexpr int nudge_scales = 6;
/// In ln of the proposals' density. Rows that are both less rare are left to the other changes.
constexpr double least_rarity = 0.5;
/// Closer to an end, too few keys are left for a number to count as continuous.
constexpr double closest_to_end = 0x1p-48;

double nudge_factor(double largest, Row& random) {
  const double scale = std::ldexp(largest, -random.below(nudge_scales));
  return std::exp(scale * (2 * random.uniform() - 1));
}

struct Nudged {
  std::uint64_t key = 0;
  double jacobian = 0;  ///< 0 if the change must be rejected
};

/// Multiplies the odds of one number. That is a small change wherever it lies, also very close to an end.
Nudged nudged(std::uint64_t key, int position, double factor) {
  const std::uint64_t number = number_in(key, position);
  const double low = static_cast<double>(static_cast<std::int64_t>(number >> 1U)) * 0x1p-63;
  const double high = static_cast<double>(static_cast<std::int64_t>(~number >> 1U)) * 0x1p-63;
  const double scale = 1 / (low * factor + high);
  const double new_low = low * factor * scale;
  const double new_high = high * scale;
  if (std::min({low, high, new_low, new_high}) < closest_to_end) return {key, 0};
  const auto distance =
      static_cast<std::uint64_t>(static_cast<std::int64_t>(std::min(new_low, new_high) * 0x1p63)) << 1U;
  return {key_with(position, new_low < new_high ? distance : ~distance), factor * scale * scale};
}

int log_uniform_count(int most, Row& random) {
  const int scale = 1 << random.below(static_cast<int>(std::bit_width(static_cast<unsigned>(most))));
  return scale + random.below(scale);
}

/// The most steps with which a trial could still pass.
int longest_acceptable(const std::vector<double>& by_steps, const Rung& rung, double needed) {
  if (rung.edit_bound.empty()) return limits::rows;
  const auto first = by_steps.begin() + 1;
  return static_cast<int>(
      std::partition_point(first, by_steps.end(), [needed](double bound) { return bound >= needed; }) -
      first);
}

}  // namespace

/// The mixture follows what each change costs, and how often it is of use. Most rare rows are rejected
/// unseen, so where they are known to count, they can be most of the proposals.
bool Edit::operator()(const Rung& rung, Row& random) {
  if (history_.counts_steps()) {
    const bool rare = (random.below(4) > 0) == proposals_.are_known();
    return rare ? trade_rare_row(rung, random) : change_rows(rung, random);
  }
  if (random.below(history_.is_function() ? std::max(history_.outcome().rows / 2, 8) : 16) == 0)
    return shift_all(rung, random);
  if (random.below(4) > 0) return change_rows(rung, random);
  return random.below(4) == 0 ? trade_rare_row(rung, random) : nudge(rung, random);
}

/// The rows to pick from. A count of steps that is past the range has one more, which stands for no change.
int Edit::choices(const Outcome& outcome) const { return history_.counts_steps() ? outcome.w : outcome.rows; }

/// ln of the odds against picking a given row. Those of a function never change, and so cancel.
double Edit::log_choices(const Outcome& outcome) const {
  return history_.is_function() ? 0 : std::log(choices(outcome));
}

Edit::Change Edit::pick_change(Row& random) const {
  return history_.is_function() ? Change::replace : static_cast<Change>(random.below(3));
}

void Edit::splice(int row, Change change, int count, const auto& next_key) {
  history_.draft(row, change != Change::insert ? count : 0, change != Change::remove ? count : 0, next_key);
}

/// Replaces a run of rows, inserts as many, or removes them. Single rows would change W by about 1 a move, so
/// their number is spread over all scales. Its law depends on the row alone, which the reverse move shares.
bool Edit::change_rows(const Rung& rung, Row& random) {
  const Outcome& now = history_.outcome();
  const int row = random.below(choices(now));
  if (row == history_.most_rows()) return true;
  // Drawing the Metropolis number first tells when to abandon a trial.
  const double needed = rung.log_weight_of(now) - log_choices(now) + std::log(1 - random.uniform());
  const int longest = longest_acceptable(rung.edit_bound, rung, needed);
  if (longest <= row) return false;
  // Deep in the tail of a score, hardly any change of several rows passes.
  const bool several = history_.counts_steps() || random.below(history_.is_function() ? 8 : 4) == 0;
  const int most = history_.is_function() ? now.rows / 4 + 1 : row / 2 + 1;
  const int count = several ? log_uniform_count(most, random) : 1;
  splice(row, pick_change(random), count, [&] { return random.bits(); });
  return decide(rung, {needed, longest, true}, random);
}

/// Rare draws tend to count early in a history, so half of them go to one of the first rows, by a law that
/// does not depend on the history. Every row that enters or leaves is part of the Hastings factor.
bool Edit::trade_rare_row(const Rung& rung, Row& random) {
  const Outcome& now = history_.outcome();
  const int way = history_.is_function() ? 0 : random.below(4);
  const bool early = way >= 2;
  const int row = !early     ? random.below(choices(now))
                  : way == 2 ? random.below(rung.early_rows)
                             : log_uniform_count(rung.early_rows, random) - 1;
  if (row >= now.rows) return false;
  const Change change = pick_change(random);
  const std::uint64_t key = proposals_.draw(random);
  const double leaving = change != Change::insert ? proposals_.log_density(history_.keys()[row]) : 0;
  const double entering = change != Change::remove ? proposals_.log_density(key) : 0;
  if (std::max(leaving, entering) < least_rarity) return false;
  const double needed = rung.log_weight_of(now) + std::log(1 - random.uniform()) - leaving + entering -
                        (early ? 0 : log_choices(now));
  const int longest = longest_acceptable(early ? rung.log_weight : rung.edit_bound, rung, needed);
  if (longest <= row) return false;
  splice(row, change, 1, [key] { return key; });
  return decide(rung, {needed, longest, !early}, random);
}

bool Edit::decide(const Rung& rung, const Bar& bar, Row& random) {
  const Outcome tried = history_.try_draft(std::min(bar.longest, history_.most_rows()), random);
  if (history_.counts_steps() && tried.w > bar.longest) return false;
  if (bar.same_rows && tried.rows != history_.outcome().rows) return false;
  if (rung.log_weight_of(tried) - (bar.row_was_uniform ? log_choices(tried) : 0) < bar.log_weight)
    return false;
  history_.adopt_draft(tried);
  return true;
}

bool Edit::nudge(const Rung& rung, Row& random) {
  const Outcome& now = history_.outcome();
  const int row = random.below(now.rows);
  const int position = proposals_.position(random);
  const Nudged changed = nudged(history_.keys()[row], position, nudge_factor(largest_nudge, random));
  if (changed.jacobian == 0) return false;
  splice(row, Change::replace, 1, [&] { return changed.key; });
  const double needed =
      rung.log_weight_of(now) - log_choices(now) + std::log((1 - random.uniform()) / changed.jacobian);
  return decide(rung, {needed, limits::rows, true}, random);
}

/// Nudges the same number of every row by the same step. Where a tail comes from all terms being small, or
/// all large, this crosses many powers of ten at once. The reverse move must find the same rows to shift, so
/// their number may not change.
bool Edit::shift_all(const Rung& rung, Row& random) {
  const Outcome& now = history_.outcome();
  const int position = proposals_.position(random);
  const double factor = nudge_factor(largest_shift, random);
  double jacobian = 1;
  double log_jacobian = 0;
  auto key = history_.keys().begin();
  splice(0, Change::replace, now.rows, [&] {
    const Nudged changed = nudged(*key++, position, factor);
    jacobian *= changed.jacobian;
    if (jacobian < 1e-200 || jacobian > 1e200) log_jacobian += std::log(std::exchange(jacobian, 1));
    return changed.key;
  });
  const double needed =
      rung.log_weight_of(now) + std::log(1 - random.uniform()) - log_jacobian - std::log(jacobian);
  return needed < infinity && decide(rung, {needed, now.rows + 1, false, true}, random);
}

}  // namespace morantail
