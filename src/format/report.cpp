#include "format/report.hpp"

namespace morantail {

std::string to_string(Status status) {
  if (status == Status::tuning) return "tuning";
  return status == Status::sampling ? "sampling" : "finished";
}

}  // namespace morantail
