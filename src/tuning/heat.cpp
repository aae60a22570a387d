#include "tuning/heat.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "measure/sampler.hpp"
#include "moves/steering.hpp"
#include "moves/subject.hpp"

namespace morantail {
namespace {

using Vector = std::vector<double>;

constexpr int fewest_tries = 6;
constexpr int most_tries = 48;
constexpr double hottest = 64;      // a normal number's width
constexpr int cooling_moves = 150;  // each one that passes takes some 5% off the width
constexpr int draws_for_estimate = 200;
/// Two ways are one if the histories of one have come this share of the way along the other.
constexpr double alike = 0.75;

double dot(const Vector& a, const Vector& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// What tells one way from another: the numbers, and their squares for a way that takes either sign.
Vector features_of(const Vector& z) {
  Vector features = z;
  for (const double x : z) features.push_back((x * x - 1) / 4);
  return features;
}

void add_scaled(Vector& sum, const Vector& terms, double factor) {
  sum.resize(terms.size());
  for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += factor * terms[i];
}

/// The mean of two noisy estimates. Their difference tells the noise, and entries within it are drawn to 0.
Vector denoised(const Vector& first, const Vector& second, double caution) {
  Vector mean = first;
  add_scaled(mean, second, -1);
  const double noise = caution * dot(mean, mean) / 4 / length(mean);
  for (int i = 0; i < length(mean); ++i) {
    const double x = (first[i] + second[i]) / 2;
    mean[i] = x * x > noise ? x - noise / x : 0;
  }
  return mean;
}

class HeatedParty {
 public:
  HeatedParty(const Kernel& kernel, const Heat& heat, Row random, std::function<void()> poll)
      : heat_(heat),
        course_{{.scored = true, .ceiling = heat.threshold}},
        subject_(make_subject(kernel, course_, heat.width, 30, std::move(poll))),
        random_(random),
        z_(heat.rows * heat.width) {
    subject_->most_rows =
        static_cast<int>(std::min<std::int64_t>(limits::rows, 4 * std::int64_t{heat.rows} + 256));
    for (const Xi& xi : heat.known) {
      numbers_of(xi, std::min(heat.rows, length(xi.keys)), heat.width, known_.emplace_back());
      known_.back().resize(z_.size());
    }
    learn_known_way();
  }

  std::vector<Find> search() {
    std::vector<Find> finds;
    for (int tries = 0; tries < most_tries && (tries < fewest_tries || effort() < heat_.effort); ++tries) {
      others_ = random_.bits();
      if (!heat_up()) continue;
      const Vector place = cool(cooling_moves).second;
      const auto is_near = [&](const Way& way) { return dot(place, way.features) > alike * way.length; };
      if (std::ranges::any_of(ways_, is_near)) continue;
      const Beacon beacon = fit();
      if (!is_known(beacon)) finds.push_back({beacon, estimate(beacon), path_to(beacon)});
    }
    return finds;
  }

  [[nodiscard]] std::int64_t generations() const { return subject_->meter().generations; }

 private:
  /// The mean features of a way, and their product with those of a history that takes it.
  struct Way {
    Vector features;
    double length = 0;
  };

  [[nodiscard]] double effort() const { return static_cast<double>(subject_->meter().effort + own_effort_); }

  void learn_known_way() {
    const double count = length(known_);
    if (count < 2) return;
    Way way;
    double own = 0;
    for (const Vector& z : known_) {
      const Vector features = features_of(z);
      add_scaled(way.features, features, 1 / count);
      own += dot(features, features) / count;
    }
    way.length = (count * dot(way.features, way.features) - own) / (count - 1);
    if (way.length > 1) ways_.push_back(way);
  }

  /// All other numbers of a history come from one key, so within a try this is a function of `z`.
  std::optional<double> score_of(const Vector& z) {
    Row others(others_);
    xi_.keys.resize(heat_.rows);
    for (std::uint64_t& key : xi_.keys) key = others.bits();
    xi_.pins.clear();
    for (int i = 0; i < length(z); ++i) xi_.pins.push_back({i / heat_.width, i % heat_.width, z[i]});
    own_effort_ += 20 + 4 * length(z);
    return unless_it_fails([&] {
      subject_->load(xi_, others);
      return subject_->outcome().score;
    });
  }

  bool happens(const Vector& z) {
    const std::optional<double> score = score_of(z);
    return score && (*score > heat_.threshold) == heat_.right;
  }

  /// Heat on all numbers would favour the way that has the most of them. So a try heats a stretch of any
  /// length, and in that only one position of a process's rows, or all; and it may push them all to one side.
  bool heat_up() {
    const int size = length(z_);
    const int count = std::min(static_cast<int>(std::exp(random_.uniform() * std::log(4.0 * size))), size);
    const int spacing = random_.below(2) == 0 ? 1 : heat_.width;
    const double push = random_.below(3) - 1;
    for (double width = 1.5; width < hottest; width *= 1.04) {
      const int first = random_.below(size - count + 1);
      for (double& x : z_) x = random_.normal();
      for (int i = first; i < first + count; i += spacing)
        z_[i] = push != 0 ? z_[i] + push * (width - 1) : z_[i] * width;
      if (happens(z_)) return true;
    }
    return false;
  }

  /// Shakes all numbers while the event holds. Their law tends to the fair one, given the event. Returns the
  /// features of the mean over the first and the second half.
  std::pair<Vector, Vector> cool(int moves) {
    std::pair<Vector, Vector> means;
    Vector tried(z_.size());
    for (int move = 0; move < moves; ++move) {
      const double kept = std::sqrt(1 - step_ * step_);
      for (int i = 0; i < length(z_); ++i) tried[i] = kept * z_[i] + step_ * random_.normal();
      const bool passes = happens(tried);
      if (passes) z_.swap(tried);
      step_ = std::clamp(step_ * (passes ? 1.1 : 0.95), 1e-3, 0.9);
      add_scaled(2 * move < moves ? means.first : means.second, features_of(z_), 2.0 / moves);
    }
    return means;
  }

  Beacon fit() {
    const int size = length(z_);
    cool(cooling_moves);
    const auto [first, second] = cool(std::clamp(40 * size, 600, 6000));
    const auto moments = [size](const Vector& features) {
      std::pair<Vector, Vector> found{{features.begin(), features.begin() + size}, {}};
      for (int i = 0; i < size; ++i)
        found.second.push_back(4 * features[size + i] - features[i] * features[i]);
      return found;
    };
    const auto [first_mean, first_excess] = moments(first);
    const auto [second_mean, second_excess] = moments(second);
    variance_ = denoised(first_excess, second_excess, 4);
    for (double& variance : variance_) variance = 1 + std::max(variance, 0.0);
    mean_ = denoised(first_mean, second_mean, 1);
    Way way{first, dot(first, second)};
    if (way.length > 1) ways_.push_back(way);

    return Beacon::of(mean_, variance_, heat_.right, heat_.width);
  }

  /// One history could have come there by luck.
  [[nodiscard]] bool is_known(const Beacon& beacon) const {
    int near = 0;
    for (int i = 0; i < length(known_); ++i)
      near += static_cast<int>(beacon.depth_of(known_[i]) >
                               alike * std::min(heat_.known_depths[i], beacon.log_depth));
    return near >= 2;
  }

  /// From the law that lies this share of the way from the fair one to the last fit.
  Vector draw(double share) {
    others_ = random_.bits();
    Vector z(z_.size());
    for (int i = 0; i < length(z); ++i)
      z[i] = share * mean_[i] + std::sqrt(std::lerp(1, variance_[i], share * share)) * random_.normal();
    return z;
  }

  double estimate(const Beacon& beacon) {
    double log_sum = -infinity;
    for (int i = 0; i < draws_for_estimate; ++i) {
      const Vector z = draw(1);
      if (happens(z)) log_sum = log_add(log_sum, beacon.cumulants.back() - beacon.statistic(z));
    }
    return log_sum - std::log(draws_for_estimate);
  }

  std::vector<std::array<double, 2>> path_to(const Beacon& beacon) {
    constexpr int draws = 31;
    std::vector<std::array<double, 2>> path;
    for (const double share : {0.4, 0.55, 0.7, 0.85, 1.0}) {
      Vector statistics;
      Vector scores;
      for (int i = 0; i < draws; ++i) {
        const Vector z = draw(share);
        statistics.push_back(beacon.statistic(z));
        scores.push_back(score_of(z).value_or(heat_.threshold));
      }
      std::ranges::sort(statistics);
      std::ranges::sort(scores);
      path.push_back({beacon.depth_at(statistics[draws / 2]), scores[draws / 2]});
    }
    return path;
  }

  const Heat& heat_;
  Course course_;
  std::unique_ptr<Subject> subject_;
  Row random_;
  std::vector<Vector> known_;
  std::vector<Way> ways_;  ///< that need not be followed again
  Vector z_;
  Vector mean_;  ///< of the last fit
  Vector variance_;
  Xi xi_;
  std::uint64_t others_ = 0;
  double step_ = 0.3;
  std::int64_t own_effort_ = 0;
};

}  // namespace

std::vector<Find> heat_and_cool(const Kernel& kernel, const Heat& heat, Row random,
                                std::function<void()> poll, std::int64_t& generations) {
  HeatedParty party(kernel, heat, random, std::move(poll));
  std::vector<Find> finds = party.search();
  generations += party.generations();
  return finds;
}

}  // namespace morantail
