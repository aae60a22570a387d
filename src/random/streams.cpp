#include "random/streams.hpp"

#include <random>

namespace morantail {

std::uint64_t random_seed() {
  std::random_device device;
  return shorten_seed(std::uniform_int_distribution<std::uint64_t>()(device));
}

}  // namespace morantail
