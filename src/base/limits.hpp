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
inline constexpr int exact_lineages = 5000;
inline constexpr int exact_uniform_lineages = 1'000'000;  // beta with alpha = 1
inline constexpr int exact_population = 5000;             // with variants
inline constexpr double exact_seconds = 3600;
inline constexpr double exact_bytes = 4e9;

}  // namespace morantail::limits
