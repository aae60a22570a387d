#pragma once

#include <set>

#include "base/bytes.hpp"
#include "base/record.hpp"

/// The checkpoint of format 1, a string of bytes. This reader is frozen: it shares no type with the live
/// code, and gives the named arrays of format 2.
namespace morantail::v1 {

/// Throws std::runtime_error if the bytes end early or make no sense.
Record read_checkpoint(const Bytes& state, const std::string& config, bool merged);

/// The objects and attributes that a file can hold. Later formats list their own.
std::set<std::string> written();

}  // namespace morantail::v1
