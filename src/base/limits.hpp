#pragma once

/// The sizes beyond which a run is refused. docs/configuration.md lists them for users.
namespace morantail::limits {

inline constexpr int config_bytes = 1'000'000;
inline constexpr int config_levels = 32;
inline constexpr int tasks = 10'000;
inline constexpr int replicas = 256;
inline constexpr int ladders = 65'536;
inline constexpr int depth = 1000;
inline constexpr int t_max = 1'000'000;
inline constexpr int backward_population = 1'000'000'000;
inline constexpr int forward_population = 1'000'000;
inline constexpr int exact_population = 5000;

}  // namespace morantail::limits
