#include "moves/edit.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace morantail {
namespace {

/// A nudge moves the logit of a number by up to 2^−k · this, for k below `nudge_scales`. The largest lets an
/// exponential number grow by several times its mean, and the smallest slips between 100 others.
constexpr double largest_nudge = 8;
constexpr int nudge_scales = 8;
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

Edit::Change Edit::pick_change(Row& random) const {
  return history_.is_function() ? Change::replace : static_cast<Change>(random.below(3));
}

/// Fills the draft, and returns the number of its keys.
int Edit::splice(int row, Change change, int count, const auto& next_key) {
  const std::span<const std::uint64_t> keys = history_.keys();
  const int most = history_.is_function() ? length(keys) : history_.most_rows();
  const int added = std::min(change != Change::remove ? count : 0, most - row);
  const int first_kept = std::min(row + (change != Change::insert ? count : 0), length(keys));
  const int kept = std::min(length(keys) - first_kept, most - row - added);
  Keys& draft = history_.draft();
  draft.resize(std::max(length(draft), row + added + kept));
  auto end = std::copy_n(keys.begin(), row, draft.begin());
  end = std::generate_n(end, added, next_key);
  std::copy_n(keys.begin() + first_kept, kept, end);
  return row + added + kept;
}

/// Replaces a run of rows, inserts as many, or removes them. Single rows would change W by about 1 a move, so
/// their number is spread over all scales. Its law depends on the row alone, which the reverse move shares.
bool Edit::change_rows(const Rung& rung, Row& random) {
  const Outcome& now = history_.outcome();
  const int row = random.below(choices(now));
  if (row == history_.most_rows()) return true;
  // Drawing the Metropolis number first tells when to abandon a trial.
  const double needed = rung.log_weight_of(now) - std::log(choices(now)) + std::log(1 - random.uniform());
  const int longest = longest_acceptable(rung, needed);
  if (longest <= row) return false;
  // Deep in a function's tail, hardly any change of several numbers passes.
  const int most = !history_.is_function() ? row / 2 + 1 : random.below(4) == 0 ? now.rows / 2 + 1 : 0;
  const int count = most > 0 ? log_uniform_count(most, random) : 1;
  const int known = splice(row, pick_change(random), count, [&] { return random.bits(); });
  return decide(rung, {row, known, longest, needed, true}, random);
}

/// Rare draws tend to count early in a history, so half of these changes pick one of the first rows, by a law
/// that does not depend on the history.
bool Edit::change_number(const Rung& rung, Row& random) {
  constexpr int earliest_rows = 16;
  const Outcome& now = history_.outcome();
  const bool early = !history_.is_function() && random.below(2) == 0;
  const int row = early ? log_uniform_count(earliest_rows, random) - 1 : random.below(choices(now));
  if (row >= now.rows) return false;
  const Proposal proposal = random.below(2) == 0 ? propose_nudge(row, random) : propose_rare_row(row, random);
  const double needed = rung.log_weight_of(now) + std::log(1 - random.uniform()) - proposal.log_hastings -
                        (early ? 0 : std::log(choices(now)));
  const int longest = longest_acceptable(rung, needed - (early ? std::log(history_.most_rows() + 1) : 0));
  return longest > row && needed < infinity &&
         decide(rung, {row, proposal.known, longest, needed, !early}, random);
}

bool Edit::decide(const Rung& rung, const Trial& trial, Row& random) {
  const Outcome tried =
      history_.try_draft(trial.row, trial.known, std::min(trial.longest, history_.most_rows()), random);
  if (history_.counts_steps() && tried.w > trial.longest) return false;
  const double odds = trial.row_was_uniform ? std::log(choices(tried)) : 0;
  if (rung.log_weight_of(tried) - odds < trial.needed) return false;
  history_.adopt_draft(trial.row, tried);
  return true;
}

/// Every row that enters or leaves is part of the Hastings factor.
Edit::Proposal Edit::propose_rare_row(int row, Row& random) {
  const Change change = pick_change(random);
  const std::uint64_t key = proposals_.draw(random);
  const double leaving = change != Change::insert ? proposals_.log_density(history_.keys()[row]) : 0;
  const double entering = change != Change::remove ? proposals_.log_density(key) : 0;
  return {splice(row, change, 1, [key] { return key; }), leaving - entering};
}

/// A step in the logit is a small change of a number wherever that lies, also very close to an end.
Edit::Proposal Edit::propose_nudge(int row, Row& random) {
  const int position = proposals_.position(random);
  const std::uint64_t number = number_in(history_.keys()[row], position);
  const double low = static_cast<double>(number) * 0x1p-64;
  const double high = static_cast<double>(~number) * 0x1p-64;
  const double factor =
      std::exp(std::ldexp(largest_nudge, -random.below(nudge_scales)) * (2 * random.uniform() - 1));
  const double new_low = low * factor / (low * factor + high);
  const double new_high = high / (low * factor + high);
  if (std::min({low, high, new_low, new_high}) < closest_to_end) return {0, -infinity};
  const auto distance = static_cast<std::uint64_t>(std::min(new_low, new_high) * 0x1p64);
  const std::uint64_t key = key_with(position, new_low < new_high ? distance : ~distance);
  return {splice(row, Change::replace, 1, [key] { return key; }),
          std::log(new_low * new_high / (low * high))};
}

}  // namespace morantail
