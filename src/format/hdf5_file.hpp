#pragma once

#include <functional>
#include <string_view>

#include "base/bytes.hpp"
#include "format/hdf5.hpp"

/// HDF5 files in memory. The library never sees the disk: its locks fail on some file systems, it does not
/// sync, and it crashes after a failed write.
namespace morantail::hdf5 {

inline constexpr std::string_view signature = "\x89HDF\r\n\x1a\n";

/// The bytes of a new file, whose root `fill` has filled.
Bytes build_image(const std::function<void(const Group&)>& fill);

/// Shows `read` the root of the file that `image` holds.
void read_image(const Bytes& image, const std::function<void(const Group&)>& read);

/// HDF5 keeps variable-length strings in "global heap collections". They have no checksum, and the library
/// trusts the sizes and indices in them, so one wrong byte makes it crash or loop for ever. This walks every
/// collection in the image of a file, and must pass before a string is read.
bool global_heaps_are_sound(const Bytes& image);

}  // namespace morantail::hdf5
