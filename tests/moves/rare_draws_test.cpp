#include "moves/rare_draws.hpp"

#include <gtest/gtest.h>

#include <bit>
#include <cmath>
#include <functional>

#include "random/inverse_table.hpp"
#include "support/statistics.hpp"

namespace morantail::test {
namespace {

TEST(Keys, ThereIsOneForAnyValueOfAnyNumber) {
  Row random(1);
  for (int i = 0; i < 1000; ++i) {
    const int position = random.below(20);
    const std::uint64_t distance = i < 2 ? 0 : random.bits() >> static_cast<unsigned>(random.below(64));
    const std::uint64_t number = i % 2 == 0 ? distance : ~distance;
    const std::uint64_t key = key_with(position, number);
    Row row(key);
    for (int earlier = 0; earlier < position; ++earlier) ASSERT_EQ(number_in(key, earlier), row.bits());
    ASSERT_EQ(row.bits(), number);
    ASSERT_EQ(number_in(key, position), number);
  }
}

TEST(Keys, ReachTheRareValuesAtBothEndsOfAnInverseTable) {
  const InverseTable table({{1, 1e-12}, {2, 0.25}, {3, 0.75 - 1e-12 - 1e-15}, {4, 1e-15}});
  const auto value_at = [&](double distance, bool high) {
    const auto number = static_cast<std::uint64_t>(distance * 0x1p64);
    Row row(key_with(0, high ? ~number : number));
    return table(row);
  };
  EXPECT_EQ(value_at(0.9999e-12, false), 1);
  EXPECT_EQ(value_at(1.0001e-12, false), 2);
  EXPECT_EQ(value_at(1.001e-15, true), 3);
  EXPECT_EQ(value_at(0.999e-15, true), 4);
}

/// Keys that are weighed by their likelihood ratio must be fair: each of two numbers then lies within 2^−b
/// of either end with probability 2^−b.
void expect_fair_once_weighed(const std::function<std::pair<std::uint64_t, double>(Row&)>& draw,
                              int most_bits) {
  constexpr int batches = 100;
  constexpr int draws = 4000;
  Row random(1);
  std::vector<std::vector<Average>> shares(4, std::vector<Average>(most_bits + 1));
  for (int batch = 0; batch < batches; ++batch) {
    std::vector<std::vector<double>> sums(4, std::vector<double>(most_bits + 1));
    for (int i = 0; i < draws; ++i) {
      const auto [key, ratio] = draw(random);
      for (int lead = 0; lead < 4; ++lead) {
        const std::uint64_t number = number_in(key, lead / 2);
        sums[lead][std::min(std::countl_zero(lead % 2 == 0 ? number : ~number), most_bits)] += ratio / draws;
      }
    }
    for (int lead = 0; lead < 4; ++lead) {
      double sum = 0;
      for (int bits = most_bits; bits >= 0; --bits)
        shares[lead][bits].add(std::ldexp(sum += sums[lead][bits], bits));
    }
  }
  for (int lead = 0; lead < 4; ++lead) {
    for (int bits = 0; bits <= most_bits; ++bits) {
      const Average& share = shares[lead][bits];
      EXPECT_NEAR(share.mean(), 1, z_limit(4 * most_bits, batches) * share.error()) << lead << " " << bits;
      EXPECT_LT(share.error(), 0.15) << lead << " " << bits;
    }
  }
}

TEST(RareProposals, KnowTheirOwnDensity) {
  for (const std::vector<RareDraw>& known : {std::vector<RareDraw>{}, {{0, true, 30}, {1, false, 60}}}) {
    Kernel kernel;
    kernel.draws = 2;
    kernel.rare_draws = known;
    const RareProposals proposals(kernel);
    const auto draw = [&](Row& random) {
      const std::uint64_t key = proposals.draw(random);
      return std::pair(key, std::exp(-proposals.log_density(key)));
    };
    expect_fair_once_weighed(draw, 44);
  }
}

TEST(Tilt, KnowsItsOwnDensityInEarlyAndLaterRows) {
  const Tilt tilt{0, Tilt::bands - 1, even_leads(2)};
  for (const int row : {0, 1, 4}) {
    const auto draw = [&](Row& random) {
      const std::uint64_t key = tilt.draw(row, random);
      return std::pair(key, tilt.surprise(row, key).ratio);
    };
    expect_fair_once_weighed(draw, 40);
  }
}

TEST(Tilt, NamesTheRarestBandAndItsNumber) {
  const Tilt tilt{0, 2, even_leads(2)};
  EXPECT_EQ(tilt.surprise(0, key_with(1, std::uint64_t{1} << 58U)).bands, 0);
  EXPECT_EQ(tilt.surprise(0, key_with(1, (std::uint64_t{1} << 58U) - 1)).bands, 1);
  const Tilt::Surprise extreme = tilt.surprise(0, key_with(1, ~std::uint64_t{0}));
  EXPECT_EQ(extreme.bands, 3);
  EXPECT_EQ(extreme.lead, 3);
  EXPECT_EQ(Tilt{}.surprise(0, key_with(0, 0)).ratio, 1);
}

}  // namespace
}  // namespace morantail::test
