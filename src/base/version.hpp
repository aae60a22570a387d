#pragma once

#include <string>

namespace morantail {

/// The release, such as "1.0.0".
std::string version();

}  // namespace morantail
