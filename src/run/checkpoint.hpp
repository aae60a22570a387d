#pragma once

#include <filesystem>
#include <string>

#include "analysis/evidence.hpp"
#include "chain/kernels.hpp"
#include "format/result_file.hpp"
#include "parallel/sampler.hpp"

namespace morantail {

/// The private part of a file.
struct Checkpoint {
  std::string kernel;  ///< Kernel::name; the same keys give other histories in another kernel
  Bytes state;         ///< what Sampler::save gave, or for a merge its packed Evidence
  static void fields(auto& self, auto& archive) { archive(self.kernel, self.state); }
};

void write_run(const std::filesystem::path& path, const Report& report, const Evidence& evidence,
               const Checkpoint& checkpoint);

/// Puts the sampler where the file's run was. `name` stands for the file in messages.
void restore_run(Sampler& sampler, const Kernel& kernel, const ResultFile& file, const std::string& name);

}  // namespace morantail
