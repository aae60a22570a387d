#include "format/disk.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <system_error>
#include <utility>

namespace morantail {
namespace {

namespace fs = std::filesystem;

template <class Number>
Number checked(Number result) {
  if (result < 0) throw std::system_error(errno, std::generic_category());
  return result;
}

class Descriptor {
 public:
  Descriptor(const fs::path& path, int flags)
      : number_(checked(::open(path.c_str(), flags | O_CLOEXEC, 0666))) {}
  ~Descriptor() {
    if (number_ >= 0) ::close(number_);
  }
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;

  [[nodiscard]] int number() const { return number_; }

  /// Network file systems report a full quota as late as this.
  void close() { checked(::close(std::exchange(number_, -1))); }

 private:
  int number_;
};

/// While it lives, a write past the limit on file size fails, where it would otherwise kill the process.
class SurviveSizeLimit {
 public:
  SurviveSizeLimit() {
    struct sigaction ignore {};
    ignore.sa_handler = SIG_IGN;
    ::sigaction(SIGXFSZ, &ignore, &previous_);
  }
  ~SurviveSizeLimit() { ::sigaction(SIGXFSZ, &previous_, nullptr); }
  SurviveSizeLimit(const SurviveSizeLimit&) = delete;
  SurviveSizeLimit& operator=(const SurviveSizeLimit&) = delete;

 private:
  struct sigaction previous_ {};
};

void write_all(const Descriptor& file, const Bytes& contents) {
  const SurviveSizeLimit guard;
  for (std::size_t done = 0; done < contents.size();) {
    const ssize_t count = ::write(file.number(), &contents[done], contents.size() - done);
    if (count < 0 && errno == EINTR) continue;
    done += static_cast<std::size_t>(checked(count));
  }
}

/// Extends `bytes` to `size`, or to the end of the file.
void read_up_to(const Descriptor& file, std::size_t size, Bytes& bytes) {
  std::size_t done = bytes.size();
  bytes.resize(size);
  while (done < size) {
    const ssize_t count = ::read(file.number(), &bytes[done], size - done);
    if (count == 0) break;
    if (count < 0 && errno == EINTR) continue;
    done += static_cast<std::size_t>(checked(count));
  }
  bytes.resize(done);
}

void sync(const Descriptor& file) {
  // EINVAL comes from a file system that has no such thing.
  while (::fsync(file.number()) != 0 && errno != EINVAL) {
    if (errno != EINTR) throw std::system_error(errno, std::generic_category());
  }
}

/// Best effort, as not every file system has groups and modes.
void copy_permissions(const fs::path& from, const Descriptor& to) {
  struct stat old {};
  if (::stat(from.c_str(), &old) != 0) return;
  [[maybe_unused]] const int ignored = ::fchown(to.number(), static_cast<uid_t>(-1), old.st_gid);
  ::fchmod(to.number(), old.st_mode & 07777U);
}

/// Best effort: the new file is already in place, and not every folder can be opened.
void sync_folder(const fs::path& folder) {
  const int descriptor = ::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return;
  ::fsync(descriptor);
  ::close(descriptor);
}

Bytes read_once(const fs::path& path, std::string_view signature) {
  const Descriptor file(path, O_RDONLY);
  struct stat status {};
  checked(::fstat(file.number(), &status));
  Bytes bytes;
  read_up_to(file, signature.size(), bytes);
  if (std::string(bytes.begin(), bytes.end()) == signature) {
    read_up_to(file, std::max(bytes.size(), static_cast<std::size_t>(status.st_size)), bytes);
  }
  return bytes;
}

}  // namespace

fs::path link_target(const fs::path& path) {
  constexpr int most_links = 40;
  fs::path target = path;
  std::error_code not_a_link;
  for (int links = 0; fs::is_symlink(target, not_a_link); ++links) {
    if (links == most_links) throw std::system_error(ELOOP, std::generic_category());
    target = target.parent_path() / fs::read_symlink(target);
  }
  return target;
}

fs::path folder_of(const fs::path& file) { return file.has_parent_path() ? file.parent_path() : "."; }

fs::path temporary_for(const fs::path& target) { return target.string() + ".tmp"; }

void replace_file(const fs::path& path, const Bytes& contents) {
  const fs::path target = link_target(path);
  const fs::path temporary = temporary_for(target);
  ::unlink(temporary.c_str());
  Descriptor file(temporary, O_WRONLY | O_CREAT | O_EXCL);
  try {
    copy_permissions(target, file);
    write_all(file, contents);
    sync(file);
    file.close();
    checked(::rename(temporary.c_str(), target.c_str()));
  } catch (...) {
    ::unlink(temporary.c_str());
    throw;
  }
  sync_folder(folder_of(target));
}

Bytes read_file(const fs::path& path, std::string_view signature) {
  // Over NFS, a file that another node replaces goes stale under its reader.
  constexpr int attempts = 5;
  for (int attempt = 1;; ++attempt) {
    try {
      return read_once(path, signature);
    } catch (const std::system_error& error) {
      if (error.code().value() != ESTALE || attempt == attempts) throw;
    }
  }
}

}  // namespace morantail
