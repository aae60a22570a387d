#pragma once

#include <cstdint>
#include <initializer_list>

#include "morantail/process.hpp"

namespace morantail {

/// What a stream is for. Files depend on these numbers.
enum class Purpose : std::uint64_t {
  task = 1,
  start = 2,
  sweep = 3,
  swap = 4,
  sample = 5,
  evolution = 6,
  genealogy = 15,
  keep = 20,
  scout = 21,
  deeper = 22
};

/// The stream at an address. Streams are found by hashing, never by adding to the seed, so neighbouring seeds
/// share nothing and no rank has a stream of its own.
constexpr Row stream(std::uint64_t seed, Purpose purpose, std::initializer_list<std::int64_t> address = {}) {
  std::uint64_t key = Row(Row(seed).bits() ^ static_cast<std::uint64_t>(purpose)).bits();
  for (const std::int64_t part : address) key = Row(key ^ static_cast<std::uint64_t>(part)).bits();
  return Row(key);
}

/// Seeds that we make up have 53 bits, so that they survive any tool that holds numbers as doubles.
constexpr std::uint64_t shorten_seed(std::uint64_t bits) { return bits >> 11U; }

/// The seed of one task of a scan. With it, the task's file repeats the task without the scan.
constexpr std::uint64_t task_seed(std::uint64_t seed, int task) {
  return shorten_seed(stream(seed, Purpose::task, {task}).bits());
}

/// A fresh seed from the operating system.
std::uint64_t random_seed();

}  // namespace morantail
