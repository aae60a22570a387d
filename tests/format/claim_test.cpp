#include <gtest/gtest.h>
#include <sys/stat.h>

#include <atomic>
#include <csignal>
#include <iostream>
#include <thread>

#include "format/example.hpp"
#include "format/output_claim.hpp"
#include "morantail/error.hpp"

namespace morantail {
namespace {

namespace fs = std::filesystem;
using Names = std::set<std::string>;

std::string refusal_of(const fs::path& path) {
  return example::message_of<InputError>([&] { const OutputClaim claim(path); });
}

class Claim : public testing::Test {
 protected:
  example::Folder folder;
  fs::path path = folder / "run.h5";
};

TEST_F(Claim, LeavesNothingBehind) {
  {
    const OutputClaim claim(path);
    EXPECT_TRUE(claim.exclusive());
    EXPECT_EQ(folder.names(), Names{"run.h5.lock"});
  }
  EXPECT_TRUE(folder.names().empty());
}

TEST_F(Claim, ASecondOneIsRefusedEvenThroughALink) {
  fs::create_symlink(path, folder / "link.h5");
  const OutputClaim first(path);
  EXPECT_NE(refusal_of(folder / "link.h5").find("in use by another run"), std::string::npos);
  EXPECT_TRUE(fs::exists(folder / "run.h5.lock"));
}

TEST_F(Claim, AKilledRunBlocksNobodyAndIsTidiedUp) {
  const auto die_while_writing = [&] {
    const OutputClaim claim(path);
    example::put(folder / "run.h5.tmp", "half a file");
    std::raise(SIGKILL);
  };
  EXPECT_EXIT(die_while_writing(), testing::KilledBySignal(SIGKILL), "");
  EXPECT_EQ(folder.names(), (Names{"run.h5.lock", "run.h5.tmp"}));
  EXPECT_EQ(refusal_of(path), "");
  EXPECT_TRUE(folder.names().empty());
}

TEST_F(Claim, RivalsWaitTheirTurnAndNeverOverlap) {
  std::atomic<int> owners = 0;
  const auto compete = [&] {
    for (int turn = 0; turn < 50; ++turn) {
      const OutputClaim claim(path);
      EXPECT_EQ(++owners, 1);
      std::this_thread::sleep_for(std::chrono::microseconds(100));
      --owners;
    }
  };
  const std::jthread first(compete);
  const std::jthread second(compete);
  compete();
}

TEST_F(Claim, WhatCannotBeWrittenIsRefused) {
  EXPECT_TRUE(refusal_of(folder.path()).ends_with("it is a folder"));
  EXPECT_NE(refusal_of(folder / "missing/run.h5").find("there is no folder"), std::string::npos);
  EXPECT_TRUE(refusal_of(folder / std::string(253, 'x')).ends_with("File name too long"));
  EXPECT_TRUE(refusal_of("").ends_with("is empty"));

  ASSERT_EQ(mkfifo((folder / "pipe").c_str(), 0600), 0);
  EXPECT_TRUE(refusal_of(folder / "pipe").ends_with("not a regular file"));
  fs::create_symlink("loop", folder / "loop");
  EXPECT_TRUE(refusal_of(folder / "loop").ends_with("symbolic links"));
  example::put(path, "published");
  fs::permissions(path, fs::perms::owner_read);
  EXPECT_TRUE(refusal_of(path).ends_with("read-only"));
  EXPECT_EQ(folder.names(), (Names{"loop", "pipe", "run.h5"}));
}

TEST_F(Claim, AFolderThatCannotBeWrittenIsRefused) {
  fs::permissions(folder.path(), fs::perms{0555});
  const auto claim_as_a_plain_user = [&] {
    constexpr uid_t nobody = 65534;
    if (geteuid() == 0 && setuid(nobody) != 0) std::_Exit(2);
    std::cerr << refusal_of(path);
    std::_Exit(0);
  };
  EXPECT_EXIT(claim_as_a_plain_user(), testing::ExitedWithCode(0), "is not writable");
}

}  // namespace
}  // namespace morantail
