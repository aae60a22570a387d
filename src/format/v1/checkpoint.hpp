#pragma once

#include "base/bytes.hpp"
#include "base/record.hpp"

/// The checkpoint of format 1, a string of bytes. This reader is frozen: it shares no type with the live
/// code, and gives the named arrays of format 2.
namespace morantail::v1 {

enum class Content { tempering, direct, merge };

/// Throws std::runtime_error if the bytes end early or make no sense.
Record read_checkpoint(const Bytes& state, Content content);

}  // namespace morantail::v1
