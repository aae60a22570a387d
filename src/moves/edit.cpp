#include "moves/edit.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace morantail {
namespace {

/// A nudge moves the logit of a number by up to 2^−k · this, for k below `nudge_scales`. The largest lets an
/// exponential number grow by several times its mean, and the smallest slips between 20 others.
constexpr double largest_nudge = 8;
constexpr int nudge_scales = 6;
/// Closer to an end, too few keys are left for a number to count as continuous.
constexpr double closest_to_end = 0x1p-48;

int log_uniform_count(int most, Row& random) {
  const int scale = 1 << random.below(static_cast<int>(std::bit_width(static_cast<unsigned>(most))));
  return scale + random.below(scale);
}

/// The most steps with which a trial could still pass.
int longest_acceptable(const Rung& rung, double needed) {
  if (rung.edit_bound.empty()) return limits::rows;
  const auto first = rung.edit_bound.begin() + 1;
  return static_cast<int>(
      std::partition_point(first, rung.edit_bound.end(), [needed](double bound) { return bound >= needed; }) -
      first);
}

}  // namespace

bool Edit::operator()(const Rung& rung, Row& random) {
  return rung.tweaks && random.below(2) == 0 ? change_number(rung, random) : change_rows(rung, random);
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
  const int longest = longest_acceptable(rung, needed);
  if (longest <= row) return false;
  // Deep in a function's tail, hardly any change of several numbers passes.
  const int most = !history_.is_function() ? row / 2 + 1 : random.below(4) == 0 ? now.rows / 4 + 1 : 0;
  const int count = most > 0 ? log_uniform_count(most, random) : 1;
  splice(row, pick_change(random), count, [&] { return random.bits(); });
  return decide(rung, {needed, longest, true}, random);
}

/// Rare draws tend to count early in a history, so half of these changes pick one of the first rows, by a law
/// that does not depend on the history.
bool Edit::change_number(const Rung& rung, Row& random) {
  constexpr int earliest_rows = 16;
  const Outcome& now = history_.outcome();
  const bool early = !history_.is_function() && random.below(2) == 0;
  const int row = early ? log_uniform_count(earliest_rows, random) - 1 : random.below(choices(now));
  if (row >= now.rows) return false;
  const bool nudge = random.below(history_.is_function() ? 4 : 2) > 0;
  const double log_hastings = nudge ? propose_nudge(row, random) : propose_rare_row(row, random);
  const double needed = rung.log_weight_of(now) + std::log(1 - random.uniform()) - log_hastings -
                        (early ? 0 : log_choices(now));
  if (needed == infinity) return false;
  const int longest = longest_acceptable(rung, needed - (early ? std::log(history_.most_rows() + 1) : 0));
  return longest > row && decide(rung, {needed, longest, !early}, random);
}

bool Edit::decide(const Rung& rung, const Bar& bar, Row& random) {
  const Outcome tried = history_.try_draft(std::min(bar.longest, history_.most_rows()), random);
  if (history_.counts_steps() && tried.w > bar.longest) return false;
  if (rung.log_weight_of(tried) - (bar.row_was_uniform ? log_choices(tried) : 0) < bar.log_weight) return false;
  history_.adopt_draft(tried);
  return true;
}

/// Every row that enters or leaves is part of the Hastings factor.
double Edit::propose_rare_row(int row, Row& random) {
  const Change change = pick_change(random);
  const std::uint64_t key = proposals_.draw(random);
  const double leaving = change != Change::insert ? proposals_.log_density(history_.keys()[row]) : 0;
  const double entering = change != Change::remove ? proposals_.log_density(key) : 0;
  splice(row, change, 1, [key] { return key; });
  return leaving - entering;
}

/// A step in the logit is a small change of a number wherever that lies, also very close to an end.
double Edit::propose_nudge(int row, Row& random) {
  const int position = proposals_.position(random);
  const std::uint64_t number = number_in(history_.keys()[row], position);
  const double low = static_cast<double>(number) * 0x1p-64;
  const double high = static_cast<double>(~number) * 0x1p-64;
  const double factor =
      std::exp(std::ldexp(largest_nudge, -random.below(nudge_scales)) * (2 * random.uniform() - 1));
  const double new_low = low * factor / (low * factor + high);
  const double new_high = high / (low * factor + high);
  if (std::min({low, high, new_low, new_high}) < closest_to_end) return -infinity;
  const auto distance = static_cast<std::uint64_t>(std::min(new_low, new_high) * 0x1p64);
  const std::uint64_t key = key_with(position, new_low < new_high ? distance : ~distance);
  splice(row, Change::replace, 1, [key] { return key; });
  return std::log(new_low * new_high / (low * high));
}

}  // namespace morantail
