#include "format/output_claim.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <system_error>
#include <thread>

#include "format/disk.hpp"
#include "morantail/error.hpp"

namespace morantail {
namespace {

namespace fs = std::filesystem;

/// The ranks of a job that was just killed take a moment to die.
constexpr std::chrono::seconds patience{3};
constexpr std::chrono::milliseconds pause{25};

[[noreturn]] void refuse_output(const fs::path& path, const std::string& reason) {
  throw InputError(fmt::format("cannot write {}: {}", path.string(), reason));
}

std::string last_error() { return std::generic_category().message(errno); }

void require_replaceable(const fs::path& path, const fs::path& target) {
  const fs::file_status status = fs::status(target);
  if (!fs::exists(status)) return;
  if (fs::is_directory(status)) refuse_output(path, "it is a folder");
  if (!fs::is_regular_file(status)) refuse_output(path, "it is not a regular file");
  // A rename would replace a read-only file without complaint, and access() lets root write anything.
  const fs::perms write = fs::perms::owner_write | fs::perms::group_write | fs::perms::others_write;
  if ((status.permissions() & write) == fs::perms::none || ::access(target.c_str(), W_OK) != 0) {
    refuse_output(path, "it is read-only");
  }
}

fs::path writable_target(const fs::path& path) {
  if (path.empty()) throw InputError("the path of the output is empty");
  try {
    require_replaceable(path, path);
    fs::path target = link_target(path);
    const fs::path folder = folder_of(target);
    if (!fs::is_directory(folder)) refuse_output(path, fmt::format("there is no folder {}", folder.string()));
    if (::access(folder.c_str(), W_OK | X_OK) != 0) {
      refuse_output(path, fmt::format("the folder {} is not writable ({})", folder.string(), last_error()));
    }
    return target;
  } catch (const std::system_error& error) {
    refuse_output(path, error.code().message());
  }
}

int open_lock(const fs::path& lock) {
  constexpr int flags = O_CREAT | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC;
  const int descriptor = ::open(lock.c_str(), O_RDWR | flags, 0666);
  // It may be left over from a colleague's run.
  return descriptor < 0 && errno == EACCES ? ::open(lock.c_str(), O_RDONLY | flags, 0666) : descriptor;
}

/// An owner removes the file before it lets go, so a lock may turn out to be on a file that has no name.
bool still_named(int descriptor, const fs::path& lock) {
  struct stat opened {};
  struct stat named {};
  return ::fstat(descriptor, &opened) == 0 && ::stat(lock.c_str(), &named) == 0 &&
         opened.st_dev == named.st_dev && opened.st_ino == named.st_ino;
}

}  // namespace

OutputClaim::OutputClaim(const fs::path& path) {
  const fs::path target = writable_target(path);
  lock_path_ = fs::absolute(target).string() + ".lock";
  const auto deadline = std::chrono::steady_clock::now() + patience;
  while (true) {
    descriptor_ = open_lock(lock_path_);
    if (descriptor_ < 0) refuse_output(path, last_error());
    const bool locked = ::flock(descriptor_, LOCK_EX | LOCK_NB) == 0;
    if (!locked && errno != EWOULDBLOCK && errno != EINTR) return;  // a file system without locks
    if (locked && still_named(descriptor_, lock_path_)) break;
    ::close(descriptor_);
    if (std::chrono::steady_clock::now() >= deadline) {
      throw InputError(fmt::format(
          "{} is in use by another run; wait for that to end, or choose another output", path.string()));
    }
    std::this_thread::sleep_for(pause);
  }
  exclusive_ = true;
  ::unlink(temporary_for(target).c_str());  // of a run that was killed while it wrote
}

OutputClaim::~OutputClaim() {
  if (still_named(descriptor_, lock_path_)) ::unlink(lock_path_.c_str());
  ::close(descriptor_);
}

}  // namespace morantail
