#pragma once

#include "base/bytes.hpp"

namespace morantail {

/// HDF5 keeps variable-length strings in "global heap collections". They have no checksum, and the library
/// trusts the sizes and indices in them, so one wrong byte makes it crash or loop for ever. This walks every
/// collection in the image of a file, and must pass before a string is read.
bool global_heaps_are_sound(const Bytes& image);

}  // namespace morantail
