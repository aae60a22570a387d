#pragma once

#include <stdexcept>

namespace morantail {

/// Something the user can mend: a setting, an argument, a file that is not ours. The program exits with 2.
/// Every other failure is a plain std::runtime_error.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace morantail
