#include "analysis/tail_fit.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <map>
#include <morantail/process.hpp>
#include <numbers>
#include <string>
#include <vector>

namespace morantail::test {
namespace {

struct Tail {
  std::string name;
  std::function<double(double)> log_survival;
  double least_depth = 4;  ///< from which its kind shows
};

double where_it_falls_to(const Tail& tail, double log_p) {
  double t = 1e-3;
  while (tail.log_survival(t) > log_p) t *= 1.001;
  return t;
}

/// Of 40 runs from the median to a depth, how many get a decay rate. Their errors add up along the range to
/// `precision`, as those of tempering do: half by the fall of P, and half by the distance.
int fitted_runs(const Tail& tail, double depth, double precision) {
  constexpr int intervals = 12;
  constexpr int parts = 64;
  const double fall = depth * std::numbers::ln10;
  const double first = where_it_falls_to(tail, -std::numbers::ln2);
  const double width = (where_it_falls_to(tail, -fall) - first) / intervals;
  Row random(1);
  int fitted = 0;
  for (int run = 0; run < 40; ++run) {
    std::vector<int> nodes{100};
    std::map<int, Jackknifed> measured{{100, {}}};
    for (int i = 0; i < intervals; ++i) {
      Jackknifed step{tail.log_survival(first + (i + 1) * width) - tail.log_survival(first + i * width)};
      const double error = precision * std::sqrt((1.0 / intervals - step.value / fall) / 2 / parts);
      for (int b = 0; b < parts; ++b) step.value += step.shifts.emplace_back(error * random.normal());
      measured[nodes.back() + 100] = measured[nodes.back()] + step;
      nodes.push_back(nodes.back() + 100);
    }
    fitted += static_cast<int>(fit_tail(nodes, measured, {.power_law_factor = true}).has_value());
  }
  return fitted;
}

Tail power_law(double index) {
  return {"power law " + std::to_string(index), [=](double t) { return -index * std::log1p(t); }};
}

Tail weibull(double shape, double least_depth) {
  return {"Weibull " + std::to_string(shape), [=](double t) { return -std::pow(t, shape); }, least_depth};
}

Tail like_waits(int count, double least_depth) {
  const auto log_survival = [=](double t) {
    double sum = 1;
    for (int k = count - 1; k > 0; --k) sum = 1 + sum * t / k;
    return std::log(sum) - t;
  };
  return {std::to_string(count) + " like waits", log_survival, least_depth};
}

void expect_fits(const std::vector<Tail>& tails, double precision, int fewest, int most) {
  for (const Tail& tail : tails) {
    for (const double depth : {2, 4, 6, 10, 20, 40}) {
      if (depth < tail.least_depth) continue;
      const int fitted = fitted_runs(tail, depth, precision);
      EXPECT_TRUE(fewest <= fitted && fitted <= most) << tail.name << " to depth " << depth << ": " << fitted;
    }
  }
}

TEST(TailFit, GivesNoRateToATailThatHasNone) {
  const Tail gaussian{"Gaussian", [](double t) { return std::log(std::erfc(t - 5) / 2); }};
  const Tail log_normal{"log-normal", [](double t) { return std::log(std::erfc(std::log(t)) / 2); }};
  const std::vector<Tail> tails{power_law(0.5),  power_law(1),    power_law(3),     log_normal,
                                weibull(0.3, 4), weibull(0.5, 4), weibull(0.7, 10), weibull(1.5, 10),
                                weibull(3, 4),   gaussian};
  for (const double precision : {0.1, 0.03}) expect_fits(tails, precision, 0, 1);
}

TEST(TailFit, KeepsTheRateOfOrdinaryTails) {
  const Tail passage{"first passage", [](double t) { return -t - 1.5 * std::log1p(t); }, 6};
  const Tail longest{"longest of 20 waits",
                     [](double t) { return std::log(-std::expm1(20 * std::log1p(-std::exp(-t)))); }, 2};
  const Tail mixture{"a rare slow kind",
                     [](double t) { return std::log(std::exp(-t) + 1e-3 * std::exp(-t / 20)); }, 6};
  const Tail late{"a bent coin",
                  [](double t) { return std::log(std::pow(0.5, t) + 1e-4 * std::pow(0.6, t)); }, 30};
  const std::vector<Tail> tails{weibull(1, 2), like_waits(2, 2), passage, longest, mixture, late};
  for (const double precision : {0.1, 0.03}) expect_fits(tails, precision, 38, 40);
  expect_fits({like_waits(5, 4), like_waits(10, 10)}, 0.1, 38, 40);
}

}  // namespace
}  // namespace morantail::test
