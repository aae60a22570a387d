#include "analysis/reconstruction.hpp"

#include <cmath>
#include <utility>

#include "base/numeric.hpp"

namespace morantail {
namespace {

/// P(W) as a fraction of a sum that includes it.
std::vector<double> fractions(const std::vector<double>& log_p, const std::vector<double>& log_sums) {
  std::vector<double> result(log_p.size());
  for (int w = 1; w < length(log_p); ++w)
    result[w] = log_p[w] > -infinity ? std::exp(log_p[w] - log_sums[w]) : 0;
  return result;
}

/// Carries one block's shift of ln P through to everything that depends on it.
class Propagation {
 public:
  Propagation(const Evidence& evidence, const Part& total, const LogLaw& law, const std::vector<int>& times,
              LawErrors& errors)
      : errors_(errors),
        left_end_(evidence.left_end),
        bins_(length(law.p)),
        p_(fractions(law.p, std::vector<double>(bins_))),
        of_survival_(fractions(law.p, law.survival)),
        of_cdf_(fractions(law.p, law.cdf)),
        counts_(pooled_counts(total.counts)),
        recorded_(means_of(total.recorded, counts_)),
        offset_(means_of(total.offset, counts_)) {
    std::ranges::replace_if(
        offset_, [](double offset) { return std::isnan(offset); }, 0);
    offset_.back() = offset_[bins_ - 2];  // the overflow bin stands for one like the last
    errors_.log_p = errors_.log_survival = errors_.log_cdf = errors_.recorded = std::vector<Spread>(bins_);
    for (const int t : times) errors_.log_survival_at[t].value = law.survival[t];
    errors_.log_cdf_at_left_end.value = law.cdf[left_end_];
    for (int w = 1; w < bins_; ++w) errors_.mean_w.value += (w - offset_[w]) * p_[w];
  }

  void add_law(const std::vector<double>& shift) {
    double mean = 0;
    double cdf = 0;
    for (int w = 1; w < bins_; ++w) {
      mean += (w - offset_[w]) * p_[w] * shift[w];
      cdf += of_cdf_[w] * (shift[w] - cdf);
      errors_.log_p[w].add(shift[w]);
      errors_.log_cdf[w].add(cdf);
      if (w == left_end_) errors_.log_cdf_at_left_end.shifts.push_back(cdf);
    }
    errors_.mean_w.shifts.push_back(mean);
    double survival = 0;
    auto wanted = errors_.log_survival_at.rbegin();
    for (int w = bins_ - 1; w >= 1; --w) {
      survival += of_survival_[w] * (shift[w] - survival);
      errors_.log_survival[w].add(survival);
      if (wanted != errors_.log_survival_at.rend() && wanted->first == w)
        (wanted++)->second.shifts.push_back(survival);
    }
  }

  /// A block pulls the mean toward itself, which hides part of its excess; the square root makes up for that.
  /// A bin that only one block has sampled gets NaN.
  void add_sums(const Part& block) {
    const Histogram counts = pooled_counts(block.counts);
    for (int w = 1; w + 1 < bins_; ++w) {
      const double excess = block.offset[w] - static_cast<double>(counts[w]) * offset_[w];
      if (excess != 0) errors_.mean_w.shifts.back() -= p_[w] * excess / static_cast<double>(counts_[w]);
    }
    for (int w = 1; w < bins_; ++w) {
      const double excess = block.recorded[w] - static_cast<double>(counts[w]) * recorded_[w];
      const auto rest = static_cast<double>(counts_[w] - counts[w]);
      errors_.recorded[w].add(rest > 0 ? excess / std::sqrt(rest * static_cast<double>(counts_[w]))
                                       : not_a_number);
    }
  }

 private:
  LawErrors& errors_;
  int left_end_;
  int bins_;
  std::vector<double> p_;
  std::vector<double> of_survival_;
  std::vector<double> of_cdf_;
  Histogram counts_;
  std::vector<double> recorded_;
  std::vector<double> offset_;
};

}  // namespace

LogLaw::LogLaw(std::vector<double> log_probability) : p(std::move(log_probability)), survival(p), cdf(p) {
  for (int w = 1; w < length(p); ++w) cdf[w] = std::min(log_add(cdf[w - 1], p[w]), 0.0);
  for (int w = length(p) - 2; w >= 1; --w) survival[w] = log_add(survival[w + 1], p[w]);
  // Near 1, each is known to more digits as the complement of the other.
  for (int w = 1; w < length(p) && cdf[w - 1] < -1; ++w) survival[w] = std::log1p(0 - std::exp(cdf[w - 1]));
  for (int w = length(p) - 2; w >= 1 && survival[w + 1] < -1; --w)
    cdf[w] = std::log1p(0 - std::exp(survival[w + 1]));
}

std::vector<double> means_of(const std::vector<double>& sums, const Histogram& counts) {
  std::vector<double> mean(counts.size(), not_a_number);
  for (int w = 1; w < length(counts); ++w) {
    if (counts[w] > 0) mean[w] = sums[w] / static_cast<double>(counts[w]);
  }
  return mean;
}

LawErrors jackknife(const Evidence& evidence, const Part& total, const Wham& wham, const LogLaw& law,
                    const std::vector<int>& times) {
  LawErrors errors;
  Propagation propagation(evidence, total, law, times, errors);
  for (int b = 0; b < length(evidence.blocks); ++b) {
    const Part block = evidence.part(b);
    const std::vector<double> shift = wham.influence(wham.margins(block.counts) += block.excess);
    propagation.add_law(shift);
    propagation.add_sums(block);
    if (!evidence.weightings.empty()) errors.shifts.push_back(shift);
  }
  return errors;
}

}  // namespace morantail
