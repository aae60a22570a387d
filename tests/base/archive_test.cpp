#include "base/archive.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <limits>
#include <stdexcept>

#include "base/limits.hpp"
#include "base/numeric.hpp"
#include "morantail/process.hpp"

namespace morantail {
namespace {

using Counts = std::vector<std::int64_t>;
constexpr double inf = std::numeric_limits<double>::infinity();

enum class Colour { red, green };

struct Leaf {
  int number = 0;
  std::string text;
  bool operator==(const Leaf&) const = default;
  static void fields(auto& self, auto& archive) { archive(self.number, self.text); }
};

struct Tree {
  bool flag = false;
  Colour colour = Colour::red;
  std::int64_t large = 0;
  std::vector<std::uint64_t> keys;
  std::array<double, 2> pair{};
  std::optional<Leaf> present;
  std::optional<int> absent;
  std::vector<Leaf> leaves;
  std::vector<Counts> histograms;
  std::vector<Wide> sums;
  bool operator==(const Tree&) const = default;
  static void fields(auto& self, auto& archive) {
    archive(self.flag, self.colour, self.large, self.keys, self.pair, self.present, self.absent, self.leaves,
            self.histograms, self.sums);
  }
};

Tree example() {
  return {true,
          Colour::green,
          std::numeric_limits<std::int64_t>::min(),
          {0, ~std::uint64_t{0}},
          {-inf, 5e-324},
          Leaf{-1, std::string("δ\0z", 4)},
          std::nullopt,
          {{std::numeric_limits<int>::max(), ""}, {128, "x"}},
          {{}, {0}, {0, 0, 7, -3, 0}, {std::numeric_limits<std::int64_t>::max()}},
          {0, ~Wide{0}, Wide{1} << 64U}};
}

TEST(Archive, RoundTripsEveryKindOfMember) {
  EXPECT_TRUE(unpack<Tree>(pack(example())) == example());
  EXPECT_TRUE(unpack<Tree>(pack(Tree{})) == Tree{});
  EXPECT_TRUE(std::isnan(unpack<double>(pack(std::nan("")))));
  EXPECT_TRUE(std::signbit(unpack<double>(pack(-0.0))));
}

TEST(Archive, ReadingOverwritesWhatWasThere) {
  Tree tree = example();
  const Bytes empty = pack(Tree{});
  Reader reader(empty);
  reader(tree);
  EXPECT_TRUE(tree == Tree{});
}

// Blocks stay in memory in this form, so small numbers of either sign and runs of zeros must be short.
TEST(Archive, EncodingIsCompact) {
  EXPECT_EQ(pack(0, 63, 64, 150), (Bytes{0, 0x7e, 0x80, 1, 0xac, 2}));
  EXPECT_EQ(pack(-1, -64), (Bytes{1, 0x7f}));
  EXPECT_EQ(pack(true, false, Colour::green), (Bytes{2, 0, 2}));
  EXPECT_EQ(pack(1.0), (Bytes{0, 0, 0, 0, 0, 0, 0xf0, 0x3f}));
  EXPECT_EQ(pack(std::uint64_t{0x0102}), (Bytes{2, 1, 0, 0, 0, 0, 0, 0}));
  EXPECT_EQ(pack(Leaf{5, "ab"}), (Bytes{10, 2, 'a', 'b'}));
  EXPECT_EQ(pack(std::optional<int>{}, std::optional<int>{9}), (Bytes{0, 2, 18}));
  EXPECT_EQ(pack(std::array<int, 2>{0, 4}), (Bytes{0, 8}));
  EXPECT_EQ(pack(std::vector<int>{0, 0, 4}), (Bytes{3, 0, 0, 8}));
  EXPECT_EQ(pack(Bytes{0, 200}), (Bytes{2, 0, 200}));
  EXPECT_EQ(pack(Counts{0, 0, 0, 200, 1, 0}), (Bytes{6, 0, 3, 0xc8, 1, 1, 0, 1}));
  EXPECT_EQ(pack(std::vector<Wide>{Wide{1} << 70U, 0, 0}),
            (Bytes{3, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 1, 0, 2}));
}

TEST(Archive, RoundTripsLongHistogramsOfAnyDensity) {
  Row random(1);
  for (const double density : {0.01, 0.5, 1.0}) {
    Counts counts(5000);
    std::vector<Wide> sums(counts.size());
    for (std::size_t i = 0; i < counts.size(); ++i) {
      if (random.uniform() >= density) continue;
      counts[i] = static_cast<std::int64_t>(random.bits() >> random.below(64));
      sums[i] = ~Wide{random.bits()} >> random.below(8);
    }
    EXPECT_EQ(unpack<Counts>(pack(counts)), counts);
    EXPECT_TRUE(unpack<std::vector<Wide>>(pack(sums)) == sums);
  }
}

TEST(Archive, KeepsTheLongestSparseHistogramSmall) {
  Counts counts(limits::t_max + 3);
  counts[500'000] = 1;
  EXPECT_LT(pack(counts).size(), 20U);
  EXPECT_EQ(unpack<Counts>(pack(counts)), counts);
}

TEST(Archive, RefusesBytesThatEndEarlyOrLate) {
  Bytes bytes = pack(example());
  for (std::size_t size = 0; size < bytes.size(); ++size) {
    EXPECT_THROW(unpack<Tree>(std::span(bytes).first(size)), std::runtime_error) << size;
  }
  bytes.push_back(0);
  EXPECT_THROW(unpack<Tree>(bytes), std::runtime_error);
}

TEST(Archive, RefusesAbsurdSizesBeforeAllocating) {
  const Bytes huge = pack(std::int64_t{1} << 60);
  EXPECT_THROW(unpack<std::string>(huge), std::runtime_error);
  EXPECT_THROW(unpack<std::vector<double>>(huge), std::runtime_error);
  EXPECT_THROW(unpack<std::vector<Leaf>>(huge), std::runtime_error);
  EXPECT_THROW(unpack<Counts>(huge), std::runtime_error);
  EXPECT_THROW(unpack<Counts>(Bytes{2, 0, 3}), std::runtime_error);  // a run of zeros past the end
  EXPECT_THROW(unpack<Counts>(Bytes{2, 0, 0}), std::runtime_error);  // a run of none
  EXPECT_THROW(unpack<int>(Bytes(40, 0x80)), std::runtime_error);
}

// The archive has no checksum, so a changed byte may pass. It must never crash or throw anything else.
TEST(Archive, SurvivesAnyChangeOfOneByte) {
  const Bytes sound = pack(example());
  int refused = 0;
  for (std::size_t at = 0; at < sound.size(); ++at) {
    for (const unsigned flip : {0x01U, 0x10U, 0x80U, 0xffU}) {
      Bytes damaged = sound;
      damaged[at] ^= flip;
      try {
        unpack<Tree>(damaged);
      } catch (const std::runtime_error&) {
        ++refused;
      }
    }
  }
  EXPECT_GT(refused, length(sound));
}

TEST(Numeric, AddsLogarithmsFarOutsideTheRangeOfExp) {
  EXPECT_DOUBLE_EQ(log_add(std::log(2), std::log(3)), std::log(5));
  EXPECT_DOUBLE_EQ(log_add(-5000, -5000), -5000 + std::log(2));
  EXPECT_EQ(log_add(-inf, 5000), 5000);
  EXPECT_EQ(log_add(-inf, -inf), -inf);
  EXPECT_DOUBLE_EQ(log_sum({5000, -inf, 5000, 5000}), 5000 + std::log(3));
  EXPECT_EQ(log_sum({-inf, -inf}), -inf);
}

TEST(Numeric, AddsVectorsOfDifferentLengths) {
  std::vector<int> sum{1, 2};
  add_to(sum, {10, 20, 30});
  add_to(sum, {100});
  EXPECT_EQ(sum, (std::vector<int>{111, 22, 30}));
}

}  // namespace
}  // namespace morantail
