#include <gtest/gtest.h>
#include <sys/resource.h>

#include <cmath>

#include "format/example.hpp"
#include "format/hdf5_file.hpp"

namespace morantail {
namespace {

namespace fs = std::filesystem;
using example::contents_of;
using hdf5::Group;
using Names = std::set<std::string>;

void inspect(const fs::path& path, const std::function<void(const Group&)>& look) {
  const std::string contents = contents_of(path);
  hdf5::read_image(Bytes(contents.begin(), contents.end()), look);
}

class Format : public testing::Test {
 protected:
  example::Folder folder;
  fs::path path = folder / "run.h5";
};

TEST_F(Format, EveryFieldReadsBack) {
  example::write(path);
  const ResultFile file = read_result_file(path);
  EXPECT_TRUE(example::same(file.report, example::report()));
  EXPECT_EQ(file.checkpoint, example::checkpoint());
  EXPECT_EQ(folder.names(), Names{"run.h5"});
}

TEST_F(Format, ACheckpointOfManyOrLongArraysIsSmall) {
  const auto size_with = [&](const Record& checkpoint) {
    write_result_file(path, Report{}, {}, checkpoint);
    EXPECT_TRUE(read_result_file(path).checkpoint == checkpoint);
    return fs::file_size(path);
  };
  const auto bare = size_with({});
  Record many;
  for (int i = 0; i < 80; ++i) many[std::to_string(i % 8) + "/" + std::to_string(i)] = std::vector(4, 0.5);
  EXPECT_LT(size_with(many) - bare, 40'000);
  EXPECT_LT(size_with({{"counts", std::vector<std::int64_t>(1'000'000, 3)}}) - bare, 80'000);
}

TEST_F(Format, UnsampledAndImpossibleBinsKeepTheirMarks) {
  Report report = example::report();
  report.result.log10_p.value[0] = -infinity;
  report.result.log10_p.value[1] = not_a_number;
  write_result_file(path, report, {}, Record{});
  const std::vector<double> log10_p = read_result_file(path).report.result.log10_p.value;
  EXPECT_EQ(log10_p[0], -infinity);
  EXPECT_TRUE(std::isnan(log10_p[1]));
}

TEST_F(Format, ARunThatIsTuningHasEmptyCurvesAndIsNotConverged) {
  write_result_file(path, Report{}, {}, example::checkpoint());
  const ResultFile file = read_result_file(path);
  EXPECT_EQ(file.report.status, Status::tuning);
  EXPECT_EQ(file.report.result.bins(), 0);
  EXPECT_EQ(file.checkpoint, example::checkpoint());
  inspect(path, [](const Group& root) {
    EXPECT_EQ(root.group("summary").number<int>("converged"), 0);
    EXPECT_NO_THROW(root.group("offspring").dataset("scatter", {0, 2}).verify());
    for (const char* name : {"histograms", "diagnostics", "merged_from"})
      EXPECT_FALSE(root.has(name)) << name;
    EXPECT_FALSE(root.has_attribute("ladder"));
  });
}

TEST_F(Format, AUsersProcessHasNoOffspring) {
  Report report = example::report();
  report.result.recorder.clear();
  report.result.recorded = {};
  report.result.scatter = {};
  write_result_file(path, report, {}, Record{});
  EXPECT_TRUE(example::same(read_result_file(path).report, report));
  inspect(path, [](const Group& root) { EXPECT_FALSE(root.has("offspring")); });
}

TEST_F(Format, AnyAxisReadsBack) {
  for (const Axis& axis : {Axis{20, Scale::real, 0.1, -7}, Axis{20, Scale::whole, 1, 0},
                           Axis{20, Scale::whole, 1e12, 3}, Axis{20, Scale::real, 1e-9, 123'456'789}}) {
    Report report = example::report();
    report.result.axis = axis;
    write_result_file(path, report, {}, Record{});
    EXPECT_TRUE(example::same(read_result_file(path).report, report)) << axis.width;
  }
}

TEST_F(Format, HistogramsThatSpanSeveralChunksAreLaidOutByBlockRungAndTime) {
  constexpr int t_max = 70'000;
  const HistogramTables tables = example::histograms(t_max, 2, 2);
  write_result_file(path, example::report(t_max), tables, Record{});
  EXPECT_EQ(read_result_file(path).report.result.bins(), t_max);
  std::vector<std::int64_t> blocks = tables.block(0);
  for (const std::int64_t count : tables.block(1)) blocks.push_back(count);
  inspect(path, [&](const Group& root) {
    const Group group = root.group("histograms");
    EXPECT_EQ(group.dataset("theta", {2}).read<double>(), tables.theta);
    EXPECT_TRUE(group.dataset("counts", {2, t_max + 1}).read<std::int64_t>() == tables.counts);
    EXPECT_TRUE(group.dataset("log_weight", {2, t_max + 1}).read<double>() == tables.log_weight);
    EXPECT_TRUE(group.dataset("blocks", {2, 2, t_max + 1}).read<std::int64_t>() == blocks);
    EXPECT_EQ(root.group("distribution").dataset("t", {t_max}).read<int>().back(), t_max);
  });
}

TEST_F(Format, EqualContentsGiveEqualFiles) {
  example::write(path);
  example::write(folder / "again.h5");
  EXPECT_TRUE(contents_of(path) == contents_of(folder / "again.h5"));
}

TEST_F(Format, TheErrorPrinterOfTheHostProgramIsKeptAndNotCalled) {
  int calls = 0;
  const auto count = [](hid_t, void* counter) { return ++*static_cast<int*>(counter); };
  const hdf5::Silence restore_afterwards;
  H5Eset_auto2(H5E_DEFAULT, count, &calls);
  example::write(path);
  fs::resize_file(path, 1000);
  EXPECT_ANY_THROW(read_result_file(path));
  EXPECT_EQ(calls, 0);
  H5Fclose(-1);
  EXPECT_EQ(calls, 1);
}

TEST_F(Format, ReplacingKeepsTheModeAndTheLink) {
  const fs::path link = folder / "link.h5";
  fs::create_symlink("run.h5", link);
  write_result_file(link, Report{}, {}, Record{});
  const fs::perms mode = fs::perms::owner_read | fs::perms::owner_write | fs::perms::group_read;
  fs::permissions(path, mode);
  example::write(link);
  EXPECT_TRUE(fs::is_symlink(link));
  EXPECT_EQ(fs::status(path).permissions(), mode);
  EXPECT_EQ(read_result_file(path).report.status, Status::finished);
}

TEST_F(Format, ALeftoverTemporaryIsReplacedAndNotFollowed) {
  example::put(folder / "precious", "keep");
  fs::create_symlink("precious", folder / "run.h5.tmp");
  example::write(path);
  EXPECT_EQ(contents_of(folder / "precious"), "keep");
  EXPECT_EQ(folder.names(), (Names{"precious", "run.h5"}));
}

TEST_F(Format, AFullQuotaIsAnErrorAndLeavesTheOldFile) {
  write_result_file(path, Report{}, {}, Record{});
  const std::string before = contents_of(path);
  rlimit usual{};
  ASSERT_EQ(getrlimit(RLIMIT_FSIZE, &usual), 0);
  const rlimit small{1000, usual.rlim_max};
  ASSERT_EQ(setrlimit(RLIMIT_FSIZE, &small), 0);
  const std::string message = example::message_of<std::runtime_error>([&] { example::write(path); });
  ASSERT_EQ(setrlimit(RLIMIT_FSIZE, &usual), 0);
  EXPECT_EQ(message, "cannot write " + path.string() + ": File too large; the file is as it was before");
  EXPECT_TRUE(contents_of(path) == before);
  EXPECT_EQ(folder.names(), Names{"run.h5"});
}

TEST_F(Format, WhatCouldNotBeReadBackIsNotWritten) {
  Report ragged = example::report();
  ragged.result.log10_cdf.error.pop_back();
  EXPECT_THROW(write_result_file(path, ragged, {}, Record{}), std::runtime_error);
  EXPECT_THROW(write_result_file(path, example::report(20), example::histograms(21), Record{}),
               std::runtime_error);
  EXPECT_TRUE(folder.names().empty());
}

}  // namespace
}  // namespace morantail
