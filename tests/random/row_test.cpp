#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

#include "morantail/detail/simulator.hpp"
#include "support/statistics.hpp"

namespace morantail::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

Counts counted(std::size_t bins, const std::function<std::int64_t(Row&)>& draw) {
  Counts counts(bins);
  Row keys(1);
  for (int i = 0; i < 400'000; ++i) {
    Row row(keys.bits());
    ++counts[std::clamp<std::int64_t>(draw(row), 0, static_cast<std::int64_t>(bins) - 1)];
  }
  return counts;
}

/// What a draw gives if its number is this standard normal one.
auto at(double z, const auto& draw) {
  detail::Script script;
  const detail::Pin pin{0, 0, z};
  Row row(1, {&pin, 1}, script);
  return draw(row);
}

double z_of(double u) { return -detail::normal_quantile(u); }

TEST(Row, TheNormalQuantileInvertsTheTail) {
  for (int i = 0; i < 3700; ++i)
    ASSERT_NEAR(detail::normal_quantile(detail::normal_tail(i / 100.0)), i / 100.0, 1e-13);
}

TEST(Row, ChanceAndChoiceHaveTheirLaws) {
  for (const double p : {0.0, 0.001, 0.3, 0.999, 1.0})
    EXPECT_TRUE(follows(counted(2, [p](Row& row) { return row.chance(p); }), {1 - p, p})) << p;
  const std::vector<double> weights{0, 600, 2, 0, 397.99, 0.01, 0};
  std::vector<double> law = weights;
  for (double& p : law) p /= 1000;
  EXPECT_TRUE(follows(counted(law.size(), [&](Row& row) { return row.choice(weights); }), law));
}

TEST(Row, PoissonHasItsLawForAnyMean) {
  for (const double mean : {0.0, 0.01, 0.49, 3.0, 255.0, 256.0, 5000.0}) {
    std::vector<double> law(static_cast<std::size_t>(mean + 10 * std::sqrt(mean) + 12));
    for (int k = 0; k < std::ssize(law); ++k)
      law[k] = std::exp((k > 0 ? k * std::log(mean) : 0) - mean - std::lgamma(k + 1));
    EXPECT_TRUE(follows(counted(law.size(), [mean](Row& row) { return row.poisson(mean); }), law)) << mean;
  }
}

TEST(Row, EveryOutcomeHasItsOwnStretchHoweverRare) {
  const auto choice = [](Row& row) { return row.choice({1, 1e-60, 1, 1e-200, 1e-30}); };
  EXPECT_EQ(at(z_of(0.49e-200), choice), 3);
  EXPECT_EQ(at(z_of(0.51e-200), choice), 1);
  EXPECT_EQ(at(z_of(0.49e-60), choice), 1);
  EXPECT_EQ(at(z_of(0.51e-60), choice), 4);
  EXPECT_EQ(at(z_of(0.51e-30), choice), 0);
  EXPECT_TRUE(at(z_of(0.99e-300), [](Row& row) { return row.chance(1e-300); }));
  EXPECT_FALSE(at(z_of(1.01e-300), [](Row& row) { return row.chance(1e-300); }));
  // P(X ≥ 3) is mean³ / 6.
  EXPECT_EQ(at(z_of(0.99e-60 / 6), [](Row& row) { return row.poisson(1e-20); }), 3);
  EXPECT_EQ(at(z_of(1.01e-60 / 6), [](Row& row) { return row.poisson(1e-20); }), 2);
}

TEST(Row, TailsDoNotEnd) {
  EXPECT_EQ(at(100, [](Row& row) { return row.normal(); }), 100);
  const auto exponential = [](Row& row) { return row.exponential(); };
  EXPECT_NEAR(at(-z_of(1e-200), exponential), 200 * std::numbers::ln10, 1e-10);
  EXPECT_NEAR(at(z_of(1e-200), exponential), 1e-200, 1e-211);
  EXPECT_NEAR(at(37, exponential), at(37 - 1e-11, exponential), 1e-9);
  EXPECT_GT(at(-100, [](Row& row) { return row.uniform(); }), 0);
  EXPECT_LT(at(100, [](Row& row) { return row.uniform(); }), 1);
}

TEST(Row, APinLeavesTheRestOfItsRowAlone) {
  const detail::Xi xi{{5, 6}, {{1, 1, 0.0}, {1, 3, 9.0}}};
  std::vector<double> numbers;
  detail::for_each_row(xi, [&](Row& row) {
    for (int i = 0; i < 5; ++i) numbers.push_back(row.normal());
    EXPECT_EQ(row.drawn(), 5);
  });
  std::vector<double> expected;
  for (const std::uint64_t key : xi.keys) {
    Row row(key);
    for (int i = 0; i < 5; ++i) expected.push_back(row.normal());
  }
  expected[6] = 0;
  expected[8] = 9;
  EXPECT_EQ(numbers, expected);
}

TEST(Row, AllBitsOfAPinnedNumberAreRandom) {
  const auto last_bits = [](Row& row) {
    detail::Script script;
    const detail::Pin pin{0, 0, row.normal()};
    return Row(row.bits(), {&pin, 1}, script).bits() % 4096;
  };
  EXPECT_TRUE(follows(counted(4096, last_bits), std::vector(4096, 1.0 / 4096)));
}

TEST(Row, SaysWhatIsWrongWithALaw) {
  Row row(1);
  const auto says = [](const char* words) { return ThrowsMessage<std::domain_error>(HasSubstr(words)); };
  EXPECT_THAT([&] { row.chance(1.5); }, says("row.chance was given 1.5"));
  EXPECT_THAT([&] { row.chance(std::nan("")); }, says("0 to 1"));
  EXPECT_THAT([&] { row.choice({1, -2}); }, says("row.choice was given -2"));
  EXPECT_THAT([&] { row.choice({1, std::nan("")}); }, says("nan"));
  EXPECT_THAT([&] { row.choice({0, 0}); }, says("must not all be 0"));
  EXPECT_THAT([&] { row.poisson(-1); }, says("row.poisson was given -1"));
}

}  // namespace
}  // namespace morantail::test
