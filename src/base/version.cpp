#include "base/version.hpp"

namespace morantail {

std::string version() {
  return
#include <version.inc>
      ;
}

}  // namespace morantail
