#include "moves/edit.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "measure/sampler.hpp"

namespace morantail {
namespace {

/// In ln of the proposals' density. Rows that are both less rare are left to the other changes.
constexpr double least_rarity = 0.5;
/// A leap goes deeper than x, in −ln of twice its tail, with the probability 1/(1 + x / this).
constexpr double leap_scale = 12;
constexpr double deepest_leap = 700;  // where doubles end

enum class Change { remove, insert, replace };

int log_uniform_count(int most, Row& random) {
  const int scale = 1 << random.below(static_cast<int>(std::bit_width(static_cast<unsigned>(most))));
  return scale + random.below(scale);
}

void splice(History& history, int row, Change change, int count, const auto& next_key) {
  history.draft(row, change != Change::insert ? count : 0, change != Change::remove ? count : 0, next_key);
}

/// The most steps with which a trial could still pass.
int longest_acceptable(const std::vector<double>& by_steps, const Rung& rung, double needed) {
  if (rung.edit_bound.empty()) return limits::rows;
  const auto first = by_steps.begin() + 1;
  return static_cast<int>(
      std::partition_point(first, by_steps.end(), [needed](double bound) { return bound >= needed; }) -
      first);
}

/// ln of the fair density of a leap's depth, over that of its proposal.
double log_fair_over_proposed(double depth) { return 2 * std::log(leap_scale + depth) - depth; }

}  // namespace

void draft_rows(History& history, int row, bool several, Row& random) {
  const int count = several ? log_uniform_count(row / 2 + 1, random) : 1;
  splice(history, row, static_cast<Change>(random.below(3)), count, [&] { return random.bits(); });
}

/// Most rare rows are rejected unseen, so where they are known to count, they can be most of the proposals.
bool Edit::operator()(const Rung& rung, Row& random, Counter& counter) {
  const bool counts_steps = history_ != nullptr && history_->counts_steps();
  if (declares_ && random.below(4) < (counts_steps ? 1 : 3)) return force(rung, random, counter);
  if (!counts_steps) return leap(rung, random);
  const bool rare = (random.below(4) > 0) == proposals_.are_known();
  return rare ? trade_rare_row(rung, random) : change_rows(rung, random);
}

/// Puts one number anywhere in either of its tails.
bool Edit::leap(const Rung& rung, Row& random) {
  const int index = random.below(subject_.numbers());
  const double from = detail::exponential_of(std::abs(subject_.number(index))) - std::numbers::ln2;
  const double to = leap_scale * (1 / random.uniform() - 1);
  if (std::max(from, to) > deepest_leap) return false;
  const Subject::Change change{index, detail::Deviate{std::exp(-to) / 2, random.below(2) == 1}.normal()};
  const int rows = subject_.outcome().rows;
  // Far past the range, a number may make sound code overflow, throw or run for ever. That is no result.
  const bool is_wild = to > rung.top_log_weight - rung.home_log_weight + leap_scale;
  const int most_rows = subject_.most_rows;
  if (is_wild)
    subject_.most_rows = static_cast<int>(std::min<std::int64_t>(most_rows, 16 * std::int64_t{rows} + 256));
  const auto attempt = [&] { return subject_.try_numbers({&change, 1}, random); };
  const std::optional<Outcome> tried = is_wild ? unless_it_fails(attempt) : attempt();
  subject_.most_rows = most_rows;
  if (!tried) return false;
  return decide(rung, *tried, log_fair_over_proposed(to) - log_fair_over_proposed(from), random) == 0;
}

/// Regrows from any row with forced outcomes.
bool Edit::force(const Rung& rung, Row& random, Counter& counter) {
  const double log_hastings = history_->draft_forced(random.below(history_->outcome().rows), random);
  const Outcome tried = history_->try_draft(history_->most_rows, random);
  const double price = decide(rung, tried, log_hastings, random);
  if (price > 0) counter.miss(tried, price);
  return price == 0;
}

/// For a change at a place that was picked among all rows alike. Returns 0 if it passes, and else −ln of its
/// chance.
double Edit::decide(const Rung& rung, const Outcome& tried, double log_hastings, Row& random) {
  const Outcome& now = subject_.outcome();
  const double log_odds = rung.lifted_log_weight(tried) - rung.lifted_log_weight(now) + log_hastings +
                          std::log(1.0 * now.rows / tried.rows);
  if (!(random.uniform() < std::exp(log_odds))) return -log_odds;
  subject_.adopt(tried);
  return 0;
}

// The rest is for a count of steps, whose trial can be given up as soon as it is too long to pass. So the
// Metropolis number is drawn first. A history past the range has one more row to pick, which stands for no
// change.

bool Edit::change_rows(const Rung& rung, Row& random) {
  const Outcome& now = history_->outcome();
  const int row = random.below(now.w);
  if (row == history_->most_rows) return true;
  const double needed = rung.log_weight_of(now) - std::log(now.w) + std::log(1 - random.uniform());
  const int longest = longest_acceptable(rung.edit_bound, rung, needed);
  if (longest <= row) return false;
  draft_rows(*history_, row, true, random);
  return decide_steps(rung, needed, longest, true, random);
}

/// Rare draws tend to count early in a history, so half of them go to one of the first rows, by a law that
/// does not depend on the history. Every row that enters or leaves is part of the Hastings factor.
bool Edit::trade_rare_row(const Rung& rung, Row& random) {
  const Outcome& now = history_->outcome();
  const int way = random.below(4);
  const bool early = way >= 2;
  const int row = !early     ? random.below(now.w)
                  : way == 2 ? random.below(rung.early_rows)
                             : log_uniform_count(rung.early_rows, random) - 1;
  if (row >= now.rows) return false;
  const auto change = static_cast<Change>(random.below(3));
  const std::uint64_t key = proposals_.draw(random);
  const double leaving =
      change != Change::insert ? proposals_.log_density(history_->key(row), history_->pins(row)) : 0;
  const double entering = change != Change::remove ? proposals_.log_density(key) : 0;
  if (std::max(leaving, entering) < least_rarity) return false;
  const double needed = rung.log_weight_of(now) + std::log(1 - random.uniform()) - leaving + entering -
                        (early ? 0 : std::log(now.w));
  const int longest = longest_acceptable(early ? rung.log_weight : rung.edit_bound, rung, needed);
  if (longest <= row) return false;
  splice(*history_, row, change, 1, [key] { return key; });
  return decide_steps(rung, needed, longest, !early, random);
}

bool Edit::decide_steps(const Rung& rung, double needed, int longest, bool row_was_uniform, Row& random) {
  const Outcome tried = history_->try_draft(std::min(longest, history_->most_rows), random);
  if (tried.w > longest || rung.log_weight_of(tried) - (row_was_uniform ? std::log(tried.w) : 0) < needed)
    return false;
  history_->adopt(tried);
  return true;
}

}  // namespace morantail
