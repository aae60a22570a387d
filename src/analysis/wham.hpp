#pragma once

#include <vector>

#include "analysis/blocks.hpp"

namespace morantail {

/// The sums of a table of counts.
struct Margins {
  std::vector<double> in_bin{};
  std::vector<double> on_rung{};

  Margins& operator+=(const Margins& other);
};

/// The weighted histogram analysis method (Ferrenberg and Swendsen 1989): the most likely P(W), given
/// histograms sampled with known weights. For a discrete W it is also MBAR.
///
/// Rungs that share no bin with the least biased one, not even through others, can't be normalised. They are
/// left out, so that their bins read as never sampled.
class Wham {
 public:
  Wham(const std::vector<Histogram>& counts, const std::vector<std::vector<double>>& log_weight);

  /// The same from all that it needs: the counts of all rungs in each bin, and those of each rung in all
  /// bins. The rungs are taken to be connected.
  Wham(std::vector<double> in_bin, const std::vector<double>& on_rung,
       const std::vector<std::vector<double>>& log_weight);

  /// By W, normalised; −inf where nothing was sampled.
  [[nodiscard]] const std::vector<double>& log_p() const { return log_p_; }

  /// The counts in each bin, over the rungs that were used.
  [[nodiscard]] const std::vector<double>& counts() const { return in_bin_; }

  [[nodiscard]] bool solved() const { return solved_; }
  [[nodiscard]] bool connected() const { return connected_; }

  /// How much a part of the counts adds to ln P(W), to first order. Leaving the part out subtracts this.
  [[nodiscard]] std::vector<double> influence(const Margins& part) const;
  [[nodiscard]] Margins margins(const std::vector<Histogram>& part) const;
  /// Counts whose influence is `shift`, up to a constant.
  [[nodiscard]] Margins margins_for(const std::vector<double>& shift) const;

 private:
  struct Fit;
  void fit_law(const std::vector<double>& log_scale, const std::vector<std::vector<double>>& log_weight);
  [[nodiscard]] Fit evaluate(const std::vector<double>& log_scale,
                             const std::vector<std::vector<double>>& log_weight) const;
  [[nodiscard]] Fit solve(Fit fit, const std::vector<std::vector<double>>& log_weight);

  std::vector<int> rungs_;       ///< those in use
  std::vector<double> on_rung_;  ///< counts, by place in `rungs_`
  std::vector<double> in_bin_;
  std::vector<double> log_p_;
  std::vector<double> p_;
  /// Rungs × bins, by column: the part of a bin's counts that a rung should supply.
  std::vector<double> share_;
  std::vector<double> inverse_hessian_;
  int all_rungs_;
  bool solved_ = false;
  bool connected_ = false;
};

}  // namespace morantail
