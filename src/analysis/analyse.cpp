#include "analysis/analyse.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "analysis/bounds.hpp"
#include "analysis/reconstruction.hpp"
#include "analysis/tail_fit.hpp"
#include "base/numeric.hpp"

namespace morantail {
namespace {

constexpr double significant_drift = 5;  // standard errors; three such tests fail a sound run once in 1e5
constexpr double fewest_survivors_in_fit = 400;  // below this, the logarithm of a count is visibly biased

/// The limits of a count of steps say nothing of a score.
Support in_bins(Support support, const Axis& axis) {
  support.shortest = axis.scale == Scale::steps ? axis.bin_of(support.shortest) : 0;
  if (support.longest) support.longest = axis.multiple_of(*support.longest);
  if (support.settled > 0) support.settled = axis.bin_of(support.settled);
  return support;
}

class Analysis {
 public:
  Analysis(const Evidence& evidence, const Support& support)
      : evidence_(evidence),
        axis_(evidence.axis),
        support_(in_bins(support, axis_)),
        bins_(axis_.bins),
        total_(evidence.total()),
        wham_(total_.counts, evidence.log_weight),
        law_(wham_.log_p()),
        nodes_(choose_nodes()),
        errors_(jackknife(evidence, total_, wham_, law_, times_to_remember())) {}

  [[nodiscard]] Result result() const {
    Result result;
    result.axis = axis_;
    if (evidence_.roots > 0) result.rarest_start = std::min(3 / evidence_.roots, 1.0);
    result.problems = evidence_.problems;
    result.notes = evidence_.notes;
    result.scatter = evidence_.scatter;
    add_distribution(result);
    if (evidence_.roots > 0) raise_lucky_errors(result.log10_p.error);
    if (evidence_.left_end > 0 && evidence_.roots > 0) widen_past_left_end(result);
    add_leave_one_out(result);
    if (evidence_.recorder) add_recorded(result);
    add_tail(result);
    add_precision(result);
    add_problems(result.problems);
    if (const std::optional<std::string> problem = broken_bound(result, support_))
      result.problems.push_back(*problem);
    return result;
  }

 private:
  [[nodiscard]] bool support_ends() const { return support_.longest && *support_.longest <= bins_; }

  [[nodiscard]] std::vector<int> choose_nodes() const {
    if (support_.longest || evidence_.right_end < bins_) return {};
    const auto past_median = [](double log_survival) { return log_survival < -std::numbers::ln2; };
    const auto median = std::find_if(law_.survival.begin() + 1, law_.survival.end(), past_median);
    int last = bins_ + 1;
    double survivors = wham_.counts()[last];
    do {
      survivors += wham_.counts()[--last];
    } while (last > 0 && survivors < fewest_survivors_in_fit);
    return tail_nodes(
        std::max(static_cast<int>(median - law_.survival.begin()), static_cast<int>(support_.settled) + 1),
        last, wham_.counts());
  }

  [[nodiscard]] std::vector<int> times_to_remember() const {
    std::vector<int> times = nodes_;
    times.insert(times.end(), {evidence_.right_end, bins_ + 1});
    return times;
  }

  /// Where a sum of probabilities is 1 because nothing outside it was seen, the blocks all agree, yet about
  /// one count in the nearest sampled bin could have gone the other way.
  [[nodiscard]] double one_count(bool at_left) const {
    const std::vector<double>& counts = wham_.counts();
    int w = at_left ? 1 : bins_ + 1;
    while (counts[w] == 0) w += at_left ? 1 : -1;
    return std::exp(law_.p[w]) / counts[w];
  }

  void add_distribution(Result& result) const {
    const auto append = [](Curve& curve, double log_value, double error, bool impossible) {
      const bool seen = log_value > -infinity;
      curve.value.push_back(impossible ? -infinity : seen ? log_value / std::numbers::ln10 : not_a_number);
      curve.error.push_back(impossible ? 0 : seen ? error / std::numbers::ln10 : not_a_number);
    };
    const double unseen_left = one_count(true);
    const double unseen_right = one_count(false);
    for (int t = 1; t <= bins_; ++t) {
      const bool early = t < support_.shortest;
      const bool late = support_.longest && t > *support_.longest;
      const bool all_later = t <= support_.shortest;
      const bool all_earlier = support_.longest && t >= *support_.longest;
      append(result.log10_p, law_.p[t], errors_.log_p[t].error(), early || late);
      append(result.log10_survival, law_.survival[t],
             all_later ? 0 : std::max(errors_.log_survival[t].error(), unseen_left), late);
      append(result.log10_cdf, law_.cdf[t],
             all_earlier ? 0 : std::max(errors_.log_cdf[t].error(), unseen_right), early);
    }
  }

  /// Errors from 64 blocks scatter by a tenth, so among a thousand bins some are much too small by luck.
  /// Close bins of like counts have like errors, and none is left below their root mean square.
  void raise_lucky_errors(std::vector<double>& errors) const {
    constexpr double alike = 1.5;
    const int reach = std::min(bins_ / 200, 8);
    const std::vector<double> own = errors;
    const std::vector<double>& counts = wham_.counts();
    for (int t = 1 + reach; reach > 0 && t <= bins_; ++t) {
      double squares = 0;
      int terms = 0;
      for (int near = t - reach; near <= std::min(t + reach, bins_); ++near) {
        if (!(counts[near] < alike * counts[t] && counts[t] < alike * counts[near])) continue;
        squares += own[near - 1] * own[near - 1];
        ++terms;
      }
      if (terms > 1) errors[t - 1] = std::max(own[t - 1], std::sqrt(squares / terms));
    }
  }

  /// Past the left end the weights are flat, and a kind of history that is too rare to count at the end may
  /// rule, seen once or never. The blocks can't know that. So a bin there is taken to have no more
  /// independent visits than its share of those at the end.
  void widen_past_left_end(Result& result) const {
    const int end = evidence_.left_end;
    for (int t = 1; t < end; ++t) {
      const double least =
          std::min(result.log10_cdf.error[end - 1] * std::exp((law_.cdf[end] - law_.cdf[t]) / 2), 1.0);
      for (Curve* curve : {&result.log10_p, &result.log10_cdf}) {
        if (std::isfinite(curve->value[t - 1])) curve->error[t - 1] = std::max(curve->error[t - 1], least);
      }
    }
  }

  void add_leave_one_out(Result& result) const {
    for (const std::vector<double>& shift : errors_.shifts) {
      std::vector<double>& estimate = result.leave_one_out.emplace_back();
      for (int w = 1; w <= bins_ + 1; ++w) {
        estimate.push_back(law_.p[w] > -infinity ? (law_.p[w] - shift[w]) / std::numbers::ln10
                                                 : not_a_number);
      }
    }
  }

  void add_recorded(Result& result) const {
    result.recorder = evidence_.recorder->name;
    const std::vector<double> sums = means_of(total_.recorded, pooled_counts(total_.counts));
    for (int t = 1; t <= bins_; ++t) {
      const double terms = static_cast<double>(t) * evidence_.recorder->terms_per_step;
      result.recorded.value.push_back(sums[t] / terms);
      result.recorded.error.push_back(errors_.recorded[t].error() / terms);
    }
  }

  [[nodiscard]] std::string why_no_fit() const {
    if (support_.longest) return fmt::format("T never exceeds {}", axis_.edge(*support_.longest));
    if (evidence_.right_end < bins_) return "the samples don't reach the end of the range";
    if (nodes_.empty() && support_.settled > 0) {
      return fmt::format("too little of the range lies past the median and the last resize, at t = {}",
                         axis_.edge(static_cast<int>(support_.settled)));
    }
    if (nodes_.empty()) return "too little of the tail is sampled";
    return "the end of the range is not exponential. A power law, a stretched or a Gaussian tail has no "
           "decay "
           "rate; for another, a greater depth may get to where it is straight";
  }

  void add_tail(Result& result) const {
    const std::optional<TailFit> fit = fit_tail(nodes_, errors_.log_survival_at, support_);
    if (fit) {
      const Jackknifed log_delta = 1 / axis_.width * fit->log_delta;
      const double delta = std::exp(log_delta.value);
      result.delta = axis_.width == 1 ? log_delta.mapped(delta, delta).estimate()
                                      : Estimate{delta, delta * log_delta.error()};
      result.decay_rate = (-1 * log_delta).estimate();
      result.fit_from = axis_.edge(fit->from);
      result.fit_to = axis_.edge(fit->to);
    } else {
      result.notes.push_back("δ is not fitted: " + why_no_fit() + ".");
    }
    const Estimate mean = fit ? mean_with_tail(fit->log_delta) : mean_without_tail();
    result.mean = {axis_.edge(0) + mean.value * axis_.width, mean.error * axis_.width};
    if (std::isnan(result.mean.value)) {
      result.notes.emplace_back(
          "The mean is unknown: it depends on the tail past t_max, which can't be fitted.");
    }
  }

  /// The histories that outlast t_max + 1 add P(T > t_max) δ / (1 − δ).
  [[nodiscard]] Estimate mean_with_tail(const Jackknifed& log_delta) const {
    if (law_.survival.back() == -infinity) return errors_.mean_w.estimate();
    const double hazard = -std::expm1(log_delta.value);
    const Jackknifed log_tail = errors_.log_survival_at.at(bins_ + 1) +
                                log_delta.mapped(log_delta.value - std::log(hazard), 1 / hazard);
    const double tail = std::exp(log_tail.value);
    return (errors_.mean_w + log_tail.mapped(tail, tail)).estimate();
  }

  /// The tail is negligible if its histories could last ten times t_max and still not show. After a resize
  /// they could last as long as in the largest Moran model.
  [[nodiscard]] Estimate mean_without_tail() const {
    const Estimate mean = errors_.mean_w.estimate();
    const double lifetime = support_.settled > 0 ? 1e12 : 10.0 * bins_;
    const double tail = support_ends() ? 0 : std::exp(law_.survival.back()) * lifetime;
    return tail <= mean.error / 10 || tail == 0 ? mean : Estimate{};
  }

  void add_precision(Result& result) const {
    result.precision = result.log10_survival.error[evidence_.right_end - 1] * std::numbers::ln10;
    if (evidence_.left_end == 0) return;
    const double left = result.log10_cdf.error[evidence_.left_end - 1] * std::numbers::ln10;
    if (!(left <= result.precision) && !std::isnan(result.precision)) result.precision = left;
  }

  void add_problems(std::vector<std::string>& problems) const {
    if (!wham_.connected())
      problems.emplace_back("Some rungs share no time with the rest, and are left out.");
    if (!wham_.solved()) problems.emplace_back("The WHAM equations could not be solved to their tolerance.");
    if (law_.cdf[bins_] == -infinity)
      problems.emplace_back("No history ended by t_max. Give a larger range.");
    if (length(evidence_.blocks) < BlockSeries::fewest) {
      problems.push_back(fmt::format("Error bars need {} blocks, and the run has only {}. Run longer.",
                                     BlockSeries::fewest, evidence_.blocks.size()));
      return;
    }
    const auto check_drift = [&](const Jackknifed& estimate, const std::string& name) {
      if (!(estimate.drift() > significant_drift)) return;
      problems.push_back(fmt::format("The two halves of the run disagree on {} by {:.1f} standard errors.",
                                     name, estimate.drift()));
    };
    check_drift(errors_.mean_w, "the mean");
    check_drift(errors_.log_survival_at.at(evidence_.right_end),
                fmt::format("P(T >= {})", axis_.edge(evidence_.right_end)));
    check_drift(errors_.log_cdf_at_left_end, fmt::format("P(T <= {})", axis_.edge(evidence_.left_end)));
  }

  const Evidence& evidence_;
  const Axis& axis_;
  Support support_;
  int bins_;
  Part total_;
  Wham wham_;
  LogLaw law_;
  std::vector<int> nodes_;
  LawErrors errors_;
};

}  // namespace

Result analyse(const Evidence& evidence, const Support& support) {
  if (!evidence.blocks.empty()) return Analysis(evidence, support).result();
  Result result;
  result.problems = {"Nothing has been measured yet."};
  return result;
}

}  // namespace morantail
