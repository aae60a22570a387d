#include "base/version.hpp"

namespace morantail {

std::string version() { return MORANTAIL_VERSION; }

}  // namespace morantail
