#pragma once

#include "base/mapping.hpp"

/// Saving and restoring anything that has `tie`, as a checkpoint does.
namespace morantail::test {

Record saved(auto& state) {
  Record record;
  state.tie(Mapping::saving(record));
  return record;
}

void restore(auto& state, const Record& record) { state.tie(Mapping::restoring(record)); }

}  // namespace morantail::test
