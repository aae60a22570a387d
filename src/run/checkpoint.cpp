#include "run/checkpoint.hpp"

#include <fmt/format.h>

#include "base/numeric.hpp"
#include "morantail/error.hpp"

namespace morantail {
namespace {

/// Rung after rung, without the unused entry for W = 0.
template <class T>
std::vector<T> flatten(const std::vector<std::vector<T>>& rungs) {
  std::vector<T> table;
  for (const std::vector<T>& rung : rungs) table.insert(table.end(), rung.begin() + 1, rung.end());
  return table;
}

}  // namespace

void write_run(const std::filesystem::path& path, const Report& report, const Evidence& evidence,
               const Checkpoint& checkpoint) {
  const HistogramTables tables{evidence.theta, flatten(evidence.log_weight), flatten(evidence.total().counts),
                               length(evidence.blocks),
                               [&](int b) { return flatten(evidence.block(b).counts); }};
  write_result_file(path, report, tables, pack(checkpoint));
}

void restore_run(Sampler& sampler, const Kernel& kernel, const ResultFile& file, const std::string& name) {
  try {
    const auto checkpoint = unpack<Checkpoint>(file.format_1_state);
    if (checkpoint.kernel != kernel.name) {
      throw std::runtime_error(
          fmt::format("it needs the kernel {}, which this version lacks", checkpoint.kernel));
    }
    sampler.restore(checkpoint.state);
  } catch (const std::runtime_error& error) {
    throw InputError(fmt::format("{}: the checkpoint can't be used: {}", name, error.what()));
  }
}

}  // namespace morantail
