#include "process/axis.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <string>

#include "morantail/error.hpp"

namespace morantail {
namespace {

TEST(Axis, ABinHoldsItsUpperEdgeAndNotItsLowerOne) {
  for (const double width : {1.0, 7.0, 1e12, 0.1, 0.3, 0.25, 1e-9}) {
    const Axis axis{600, Scale::real, width, -299};
    for (int bin = 1; bin <= axis.bins; ++bin) {
      ASSERT_EQ(axis.bin_of(axis.edge(bin)), bin) << width;
      ASSERT_EQ(axis.bin_of((bin - 300) * width), bin) << width;
      ASSERT_EQ(axis.bin_of(axis.edge(bin) - 0.999999 * width), bin) << width;
      ASSERT_EQ(axis.bin_of(axis.edge(bin) + 1e-6 * width), bin + 1) << width;
    }
    EXPECT_EQ(axis.bin_of(1e-300), 301);
    EXPECT_EQ(axis.bin_of(1e300), 601);
    EXPECT_EQ(axis.bin_of(-1e300), 0);
    EXPECT_GE(axis.ceiling(), 300 * width);
    EXPECT_LT(axis.ceiling(), 300.000001 * width);
  }
}

TEST(Axis, DecimalEdgesReadAsTheyAreWritten) {
  const Axis axis{2000, Scale::real, 0.01, 1};
  for (int bin = 1; bin <= axis.bins; ++bin)
    ASSERT_EQ(axis.edge(bin), std::stod(std::to_string(bin) + "e-2"));
  EXPECT_FALSE(axis.has_whole_edges());
  EXPECT_TRUE((Axis{5, Scale::real, 10, -2}.has_whole_edges()));
  EXPECT_FALSE((Axis{5, Scale::real, 1e19, 1}.has_whole_edges()));
}

TEST(Axis, AutomaticBinsAreAPowerOfTenAndCoverTheRange) {
  for (double span = 1e-9; span < 1e15; span *= 1.7) {
    for (const double lowest : {0.0, -span / 3, -5 * span, 100 * span}) {
      const Axis axis = axis_between(lowest, lowest + span, Scale::real, {});
      ASSERT_TRUE(axis.bins > 200 && axis.bins <= 2000) << span << " " << axis.bins;
      ASSERT_NEAR(std::remainder(std::log10(axis.width), 1), 0, 1e-12);
      ASSERT_EQ(axis.bin_of(lowest), 1);
      ASSERT_EQ(axis.bin_of(lowest + span), axis.bins);
    }
  }
}

TEST(Axis, WholeNumbersKeepTheirOwnBinsWhileTheyAreFew) {
  EXPECT_EQ(axis_between(1, 1e6, Scale::steps, {}), Axis{1'000'000});
  EXPECT_EQ(axis_between(-5, 5, Scale::whole, {}), (Axis{11, Scale::whole, 1, -5}));
  EXPECT_EQ(axis_between(0, 1999, Scale::whole, {}).width, 1);
  EXPECT_EQ(axis_between(0, 2000, Scale::whole, {}), (Axis{201, Scale::whole, 10, 0}));
  EXPECT_EQ(axis_between(3, 3, Scale::real, {}).bins, 1);
}

TEST(Axis, RefusesMoreBinsThanTheLimit) {
  EXPECT_EQ(axis_between(1, 1e5, Scale::whole, 1).bins, 100'000);
  EXPECT_THROW(axis_between(0, 1e5, Scale::whole, 1), InputError);
  EXPECT_THROW(axis_between(0, 1e300, Scale::real, 1), InputError);
  EXPECT_THROW(axis_between(1e300, 1e300, Scale::real, 1), InputError);
}

}  // namespace
}  // namespace morantail
