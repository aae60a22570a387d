#include <cmath>

#include "cli/console.hpp"
#include "cli/fixture.hpp"
#include "cli/numbers.hpp"
#include "cli/progress.hpp"

namespace morantail::cli {
namespace {

using namespace std::chrono_literals;

TEST(Numbers, AnEstimateHasTwoDigitsOfItsError) {
  EXPECT_EQ(estimate_text({0.666712, 0.000421}), "0.66671 +/- 0.00042");
  EXPECT_EQ(estimate_text({9801.4, 120}), "9801 +/- 120");
  EXPECT_EQ(estimate_text({2.0 / 3, 0}), "0.6666666667");
  EXPECT_EQ(estimate_text({1.5, not_a_number}), "1.5 +/- unknown");
  EXPECT_EQ(estimate_text({-1e-4, 0.02}), "0.000 +/- 0.020");
  EXPECT_EQ(estimate_text({-3.832e-14, 2e-15}), "-3.83e-14 +/- 2.0e-15");
  EXPECT_EQ(estimate_text({}), "-");
}

TEST(Numbers, ProbabilitiesReachBelowTheSmallestDouble) {
  const double ten_percent = 0.1 / std::log(10.0);
  EXPECT_EQ(probability_text({std::log10(2.5) - 900, ten_percent}), "2.50e-900 +/- 2.5e-901");
  EXPECT_EQ(probability_text({std::log10(0.25), 0}), "0.25");
  EXPECT_EQ(probability_text({std::log10(0.25), ten_percent}), "0.250 +/- 0.025");
  EXPECT_EQ(probability_text({std::log10(2.5e-7), 0}), "2.500000000e-07");
  EXPECT_EQ(probability_text({-1e-13, 1e-13 * ten_percent}), "1 +/- 1.0e-14");
  EXPECT_EQ(probability_text({std::log10(9.9999) - 5, 2 * ten_percent}), "1.0e-04 +/- 2.0e-05");
  EXPECT_EQ(probability_text({-0.0, 0}), "1");
  EXPECT_EQ(probability_text({-infinity, 0}), "0");
  EXPECT_EQ(probability_text({}), "unknown");
}

TEST(Numbers, FullTextLosesNothing) {
  EXPECT_EQ(std::stod(full_text(-1.0 / 3)), -1.0 / 3);
  EXPECT_EQ(full_text(-not_a_number), "nan");
  EXPECT_EQ(full_text(-infinity), "-inf");
}

TEST(Numbers, SizesAndDurationsPickTheirUnit) {
  EXPECT_EQ(duration_text(0.31), "0.31 s");
  EXPECT_EQ(duration_text(99.7), "100 s");
  EXPECT_EQ(duration_text(720), "12 min");
  EXPECT_EQ(duration_text(9000), "2.5 h");
  EXPECT_EQ(bytes_text(123e6), "123 MB");
  EXPECT_EQ(bytes_text(1.23e9), "1.2 GB");
}

TEST(Table, ColumnsLineUpAndCellsStayOnTheirLine) {
  EXPECT_EQ(aligned_text({{"α", "1"}, {"a\nb", "2"}}), "α    1\na b  2\n");
  EXPECT_EQ(csv_line({"plain", "", "a,b", "say \"x\"", "a\nb"}),
            "plain,,\"a,b\",\"say \"\"x\"\"\",\"a\nb\"\n");
}

TEST(Progress, ALogGetsPlainLinesEverMoreRarely) {
  std::ostringstream log;
  const ProgressDisplay::Clock::time_point start;
  ProgressDisplay display(Console(log, log), "", start);
  display.update({}, start);
  display.update({}, start + 1s);
  for (auto time = 2s; time < 24h; ++time)
    display.update({Status::sampling, 70.26, 0.314, 720}, start + time);
  const std::vector<std::string> lines = lines_of(log.str());
  ASSERT_GT(lines.size(), 24U);
  EXPECT_LT(lines.size(), 50U);
  EXPECT_EQ(lines[0], "[0:00:00] tuning");
  EXPECT_EQ(lines[1], "[0:00:02] sampling, depth 70.3, precision 0.31, about 12 min left");
  EXPECT_EQ(log.str().find_first_of("\r\x1b"), std::string::npos);
}

TEST(Progress, ATerminalGetsOneLineThatMakesWayForMessages) {
  std::ostringstream screen;
  {
    const ProgressDisplay::Clock::time_point start;
    ProgressDisplay display(Console(screen, screen, true), "", start);
    display.update({}, start);
    display.update({}, start + 1ms);
    display.say("news");
    display.update({}, start + 1s);
  }
  EXPECT_EQ(screen.str(),
            "\r[0:00:00] tuning\x1b[K\r\x1b[Kmorantail: news\n\r[0:00:01] tuning\x1b[K\r\x1b[K");
}

}  // namespace
}  // namespace morantail::cli
