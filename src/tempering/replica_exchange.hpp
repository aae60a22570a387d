#pragma once

#include "tempering/replicas.hpp"

namespace morantail {

/// The algorithm. Every rank runs it on its own replicas, and rank 0 adds up what they return.
TemperingReport replica_exchange(Replicas& replicas, const Segment& segment, std::uint64_t seed);

}  // namespace morantail
