#include "analysis/wham.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "base/numeric.hpp"

namespace morantail {
namespace {

using Table = std::vector<std::vector<double>>;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr double tolerance = 1e-11;  // on each rung's predicted count, relative to its real one
constexpr int most_steps = 200;      // ten are usual
constexpr int first_iterations = 4;  // each moves a scale by up to 34
constexpr double longest_step = 4;   // in ln Z; further off, the quadratic model is worthless

Eigen::Map<const VectorXd> as_vector(const std::vector<double>& values) {
  return {values.data(), length(values)};
}

double sum(const Histogram& counts) {
  return static_cast<double>(std::accumulate(counts.begin(), counts.end(), std::int64_t{0}));
}

int least_biased(const std::vector<Histogram>& counts, const Table& log_weight) {
  std::vector<double> bias;
  for (int k = 0; k < length(counts); ++k) {
    const auto last =
        std::find_if(log_weight[k].rbegin(), log_weight[k].rend(), [](double x) { return x > -infinity; });
    bias.push_back(sum(counts[k]) > 0 ? std::abs(*last - log_weight[k][1]) : infinity);
  }
  return static_cast<int>(std::min_element(bias.begin(), bias.end()) - bias.begin());
}

/// A first guess at ln(N_k / Z_k) for each rung that can be reached from the least biased one. In a shared
/// bin, two rungs' counts stand in the ratio of their weights times these scales.
std::vector<std::optional<double>> guess_log_scales(const std::vector<Histogram>& counts,
                                                    const Table& log_weight) {
  std::vector<std::optional<double>> log_scale(counts.size());
  std::vector<int> reached{least_biased(counts, log_weight)};
  log_scale[reached.front()] = 0;
  for (std::size_t next = 0; next < reached.size(); ++next) {
    const int k = reached[next];
    for (int l = 0; l < length(counts); ++l) {
      double shared = 0;
      double difference = 0;
      for (int w = 1; !log_scale[l] && w < length(counts[k]); ++w) {
        const auto both = static_cast<double>(std::min(counts[k][w], counts[l][w]));
        if (both == 0) continue;
        const double ratio = static_cast<double>(counts[l][w]) / static_cast<double>(counts[k][w]);
        shared += both;
        difference += both * (std::log(ratio) + log_weight[k][w] - log_weight[l][w]);
      }
      if (shared == 0) continue;
      log_scale[l] = *log_scale[k] + difference / shared;
      reached.push_back(l);
    }
  }
  return log_scale;
}

}  // namespace

/// The WHAM equations at one guess of the scales g_k = ln(N_k / Z_k). They say that each rung supplies as
/// many counts as it is predicted to, which is where the convex Σ_W H(W) ln Σ_k w_k(W) e^g_k − Σ_k N_k g_k is
/// least.
struct Wham::Fit {
  std::vector<double> log_scale;
  std::vector<double> log_exposure;  ///< ln Σ_k w_k(W) e^g_k
  MatrixXd share;
  VectorXd gradient;

  /// Adding a constant to every scale changes nothing. The term that is added here fixes that constant.
  [[nodiscard]] MatrixXd inverse_hessian(const std::vector<double>& in_bin) const {
    MatrixXd hessian = -(share * as_vector(in_bin).asDiagonal()).lazyProduct(share.transpose());
    hessian.diagonal() -= hessian.rowwise().sum().eval();
    hessian(0, 0) += hessian(0, 0) + 1;
    hessian.diagonal().array() += 1e-12;
    return hessian.ldlt().solve(MatrixXd::Identity(hessian.rows(), hessian.cols()));
  }
};

Wham::Wham(const std::vector<Histogram>& counts, const Table& log_weight)
    : in_bin_(counts.front().size()), all_rungs_(length(counts)) {
  const std::vector<std::optional<double>> guess = guess_log_scales(counts, log_weight);
  std::vector<double> log_scale;
  connected_ = true;
  for (int k = 0; k < length(counts); ++k) {
    connected_ = connected_ && (guess[k] || sum(counts[k]) == 0);
    if (!guess[k]) continue;
    rungs_.push_back(k);
    log_scale.push_back(*guess[k]);
    on_rung_.push_back(sum(counts[k]));
    for (int w = 1; w < length(in_bin_); ++w) in_bin_[w] += static_cast<double>(counts[k][w]);
  }

  fit_law(log_scale, log_weight);
}

Wham::Wham(std::vector<double> in_bin, const std::vector<double>& on_rung, const Table& log_weight)
    : in_bin_(std::move(in_bin)), all_rungs_(length(on_rung)), connected_(true) {
  std::vector<double> log_scale;
  for (int k = 0; k < all_rungs_; ++k) {
    if (on_rung[k] == 0) continue;
    rungs_.push_back(k);
    on_rung_.push_back(on_rung[k]);
    log_scale.push_back(std::log(on_rung[k]));
  }
  // Newton's method needs a start at which every rung supplies some counts. Plain iteration gives one.
  for (int iteration = 0; iteration < first_iterations; ++iteration) {
    const Fit fit = evaluate(log_scale, log_weight);
    for (int i = 0; i < length(rungs_); ++i)
      log_scale[i] -= std::log(1 + 1e-15 + fit.gradient[i] / on_rung_[i]);
  }
  fit_law(log_scale, log_weight);
}

void Wham::fit_law(const std::vector<double>& log_scale, const Table& log_weight) {
  const Fit fit = solve(evaluate(log_scale, log_weight), log_weight);
  for (int w = 0; w < length(in_bin_); ++w) log_p_.push_back(std::log(in_bin_[w]) - fit.log_exposure[w]);
  const double log_total = log_sum(log_p_);
  for (double& log_p : log_p_) p_.push_back(std::exp(log_p -= log_total));
  const MatrixXd inverse = fit.inverse_hessian(in_bin_);
  inverse_hessian_.assign(inverse.data(), inverse.data() + inverse.size());
  share_.assign(fit.share.data(), fit.share.data() + fit.share.size());
}

Wham::Fit Wham::evaluate(const std::vector<double>& log_scale, const Table& log_weight) const {
  Fit fit{
      log_scale, std::vector<double>(in_bin_.size()), MatrixXd::Zero(length(rungs_), length(in_bin_)), {}};
  for (int w = 1; w < length(in_bin_); ++w) {
    if (in_bin_[w] == 0) continue;
    auto share = fit.share.col(w);
    for (int i = 0; i < length(rungs_); ++i) share[i] = log_scale[i] + log_weight[rungs_[i]][w];
    const double largest = share.maxCoeff();
    for (double& term : share) term = std::exp(term - largest);
    const double total = share.sum();
    share /= total;
    fit.log_exposure[w] = largest + std::log(total);
  }
  fit.gradient = fit.share * as_vector(in_bin_) - as_vector(on_rung_);
  return fit;
}

/// Newton's method. A step is halved until the slope at its end shows that it has not far overshot.
Wham::Fit Wham::solve(Fit fit, const Table& log_weight) {
  for (int iteration = 0; iteration < most_steps; ++iteration) {
    solved_ = (fit.gradient.array().abs() <= tolerance * as_vector(on_rung_).array()).all();
    if (solved_) break;
    VectorXd step = -fit.inverse_hessian(in_bin_) * fit.gradient;
    step *= std::min(1.0, longest_step / step.cwiseAbs().maxCoeff());
    for (int halvings = 0;; ++halvings, step /= 2) {
      std::vector<double> log_scale = fit.log_scale;
      for (int i = 0; i < length(log_scale); ++i) log_scale[i] += step[i];
      Fit trial = evaluate(log_scale, log_weight);
      if (trial.gradient.dot(step) > -fit.gradient.dot(step) / 2 && halvings < 8) continue;
      fit = std::move(trial);
      break;
    }
  }
  return fit;
}

Margins& Margins::operator+=(const Margins& other) {
  add_to(in_bin, other.in_bin);
  add_to(on_rung, other.on_rung);
  return *this;
}

Margins Wham::margins(const std::vector<Histogram>& part) const {
  Margins sums{std::vector<double>(in_bin_.size()), std::vector<double>(all_rungs_)};
  for (const int k : rungs_) {
    sums.on_rung[k] = sum(part[k]);
    for (int w = 1; w < length(in_bin_); ++w) sums.in_bin[w] += static_cast<double>(part[k][w]);
  }
  return sums;
}

Margins Wham::margins_for(const std::vector<double>& shift) const {
  Margins sums{in_bin_, std::vector<double>(all_rungs_)};
  for (int w = 1; w < length(in_bin_); ++w) {
    sums.in_bin[w] *= shift[w];
    for (int i = 0; i < length(rungs_); ++i)
      sums.on_rung[rungs_[i]] += share_[w * rungs_.size() + i] * sums.in_bin[w];
  }
  return sums;
}

std::vector<double> Wham::influence(const Margins& part) const {
  const Eigen::Map<const MatrixXd> share(share_.data(), length(rungs_), length(in_bin_));
  const Eigen::Map<const MatrixXd> inverse_hessian(inverse_hessian_.data(), length(rungs_), length(rungs_));
  const std::vector<double>& in_bin = part.in_bin;
  std::vector<double> on_rung(rungs_.size());
  std::ranges::transform(rungs_, on_rung.begin(), [&](int k) { return part.on_rung[k]; });
  const VectorXd scale_shift = inverse_hessian * (as_vector(on_rung) - share * as_vector(in_bin));
  std::vector<double> shift(in_bin_.size());
  for (int w = 1; w < length(shift); ++w) {
    if (in_bin_[w] > 0) shift[w] = in_bin[w] / in_bin_[w] - share.col(w).dot(scale_shift);
  }
  const double normalisation = as_vector(p_).dot(as_vector(shift));
  for (double& value : shift) value -= normalisation;
  return shift;
}

}  // namespace morantail
