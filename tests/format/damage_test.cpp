#include <gtest/gtest.h>
#include <sys/stat.h>

#include <random>

#include "format/additions.hpp"
#include "format/example.hpp"
#include "morantail/error.hpp"

namespace morantail {
namespace {

namespace fs = std::filesystem;
using hdf5::Group;
using hdf5::Handle;

class Damage : public testing::Test {
 protected:
  Damage() {
    example::write(path);
    good = example::contents_of(path);
  }

  [[nodiscard]] testing::AssertionResult is_refused_as(const std::string& cause) const {
    const std::string message = example::message_of<InputError>([&] { read_result_file(path); });
    if (message.starts_with(path.string()) && message.find(cause) != std::string::npos) {
      return testing::AssertionSuccess();
    }
    return testing::AssertionFailure() << "the message is '" << message << "'";
  }

  /// Changes the file as another program would.
  void edit(const std::function<void(hid_t, const Group&)>& change) const {
    const Handle file(H5Fopen(path.c_str(), H5F_ACC_RDWR, H5P_DEFAULT), "the file");
    change(file.id(), Group(Handle(H5Gopen2(file.id(), "/", H5P_DEFAULT), "/"), ""));
  }

  /// A change in padding does no harm. Any other must be refused.
  [[nodiscard]] bool is_refused_or_harmless(const std::string& contents) const {
    example::put(path, contents);
    try {
      const ResultFile file = read_result_file(path);
      return example::same(file.report, example::report()) && file.checkpoint == example::checkpoint();
    } catch (const InputError&) {
      return true;
    }
  }

  example::Folder folder;
  fs::path path = folder / "run.h5";
  std::string good;
};

TEST_F(Damage, WhatIsNoResultFileIsNamedForWhatItIs) {
  example::put(path, "model: {population: 100}\n");
  EXPECT_TRUE(is_refused_as("not HDF5"));
  example::put(path, "");
  EXPECT_TRUE(is_refused_as("is empty"));
  fs::remove(path);
  EXPECT_TRUE(is_refused_as("does not exist"));
  ASSERT_EQ(mkfifo(path.c_str(), 0600), 0);
  EXPECT_TRUE(is_refused_as("not a regular file"));
  fs::remove(path);
  H5Fclose(H5Fcreate(path.c_str(), H5F_ACC_EXCL, H5P_DEFAULT, H5P_DEFAULT));
  EXPECT_TRUE(is_refused_as("an HDF5 file, but not a morantail file"));
  path = folder.path();
  EXPECT_TRUE(is_refused_as("is a folder"));
}

TEST_F(Damage, ANewerFormatIsReportedBeforeAnythingElse) {
  edit([](hid_t file, const Group& root) {
    H5Adelete(file, "format_version");
    root.set_number("format_version", format_version + 1);
    H5Ldelete(file, "summary", H5P_DEFAULT);
  });
  EXPECT_TRUE(is_refused_as("newer format version " + std::to_string(format_version + 1)));
}

TEST_F(Damage, AWrongShapeIsNamed) {
  edit([](hid_t file, const Group& root) {
    H5Ldelete(file, "distribution/log10_cdf", H5P_DEFAULT);
    root.group("distribution").add_numbers("log10_cdf", std::vector{-1.0, -0.5});
  });
  EXPECT_TRUE(is_refused_as("/distribution/log10_cdf"));
}

TEST_F(Damage, AHugeDatasetWithoutDataIsNotAllocated) {
  edit([](hid_t file, const Group& root) {
    H5Ldelete(file, "checkpoint/kernel", H5P_DEFAULT);
    std::ignore = root.group("checkpoint").add_dataset("kernel", H5T_NATIVE_UINT8, {hsize_t{1} << 44U});
  });
  EXPECT_TRUE(is_refused_as("/checkpoint/kernel"));
}

TEST_F(Damage, AUsersOwnAdditionsDoNoHarm) {
  edit([](hid_t, const Group& root) {
    root.set_text("comment", "for figure 5");
    root.add_numbers("my_fit", std::vector{1.0, 2.0});
  });
  EXPECT_TRUE(example::same(read_result_file(path).report, example::report()));
}

TEST_F(Damage, AdditionsAreKeptAndWhatWasOursIsNot) {
  edit([](hid_t, const Group& root) {
    root.group("checkpoint/plan").set_text("comment", "mine");
    root.group("diagnostics").add_numbers("fit", std::vector{1.0});
  });
  Report tuning;
  tuning.continues_file = true;
  for (int save = 0; save < 2; ++save) write_result_file(path, tuning, {}, Record{});
  EXPECT_TRUE(read_result_file(path).checkpoint.empty());
  edit([](hid_t, const Group& root) {
    using Members = std::vector<std::string>;
    EXPECT_EQ(root.group("displaced/checkpoint/plan").text("comment"), "mine");
    EXPECT_EQ(hdf5::members_of(root, "/displaced"), (Members{"checkpoint", "diagnostics"}));
    EXPECT_EQ(hdf5::members_of(root, "/displaced/diagnostics"), Members{"fit"});
    EXPECT_FALSE(root.has("histograms") || root.has_attribute("ladder"));
  });
}

TEST_F(Damage, AFileWhoseAdditionsCannotBeCopiedIsSetAside) {
  example::put(path, good.substr(0, 1000));
  Report report = example::report();
  report.continues_file = true;
  write_result_file(path, report, {}, Record{});
  EXPECT_TRUE(example::same(read_result_file(path).report, report));
  EXPECT_EQ(example::contents_of(folder / "run.h5.before"), good.substr(0, 1000));
}

TEST_F(Damage, ChangedTextIsFound) {
  for (const char* text : {"population: 10", "temperatures", "is stuck", "is rough", "1.2.3", "finished"}) {
    std::string contents = good;
    contents.at(contents.find(text)) ^= 1;
    example::put(path, contents);
    EXPECT_TRUE(is_refused_as("corrupt")) << text;
  }
}

TEST_F(Damage, ABlockThatNobodyAsksForIsStillChecked) {
  haddr_t address = 0;
  edit([&](hid_t file, const Group&) {
    const Handle blocks(H5Dopen2(file, "histograms/blocks", H5P_DEFAULT), "blocks");
    const hdf5::Shape last{3, 0, 0};
    H5Dget_chunk_info_by_coord(blocks.id(), last.data(), nullptr, &address, nullptr);
  });
  good.at(address + 8) ^= 1;
  example::put(path, good);
  EXPECT_TRUE(is_refused_as("/histograms/blocks"));
}

TEST_F(Damage, EveryTruncationIsRefused) {
  for (std::size_t size = good.size() - 1; size > 97; size -= 97) {
    example::put(path, good.substr(0, size));
    ASSERT_TRUE(is_refused_as("truncated")) << size;
  }
}

TEST_F(Damage, FlippedBytesNeverChangeWhatIsRead) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 600; ++trial) {
    std::string contents = good;
    for (int flip = 0; flip <= trial % 3; ++flip) {
      char& byte = contents[random() % contents.size()];
      byte = static_cast<char>(byte ^ (1 + random() % 255));
    }
    ASSERT_TRUE(is_refused_or_harmless(contents)) << trial;
  }
}

TEST_F(Damage, TheHeapOfStringsSurvivesAFlipInEveryByte) {
  const std::size_t heap = good.find("GCOL");
  ASSERT_NE(heap, std::string::npos);
  for (std::size_t at = heap; at < heap + 700; ++at) {
    std::string contents = good;
    contents[at] = static_cast<char>(contents[at] ^ 0x18);
    ASSERT_TRUE(is_refused_or_harmless(contents)) << at;
  }
}

}  // namespace
}  // namespace morantail
