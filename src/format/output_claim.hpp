#pragma once

#include <filesystem>

namespace morantail {

/// The sole right to write a path, until this object or its process dies.
class OutputClaim {
 public:
  /// Throws InputError if the path can't be written, or if a living process has claimed it.
  explicit OutputClaim(const std::filesystem::path& path);
  ~OutputClaim();
  OutputClaim(const OutputClaim&) = delete;
  OutputClaim& operator=(const OutputClaim&) = delete;

  /// False on a file system without locks, where a second run would go unnoticed.
  [[nodiscard]] bool exclusive() const { return exclusive_; }

 private:
  std::filesystem::path lock_path_;
  int descriptor_ = -1;
  bool exclusive_ = false;
};

}  // namespace morantail
