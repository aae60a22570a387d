#pragma once

/// The sizes beyond which a run is refused. docs/configuration.md lists them for users.
namespace morantail::limits {

inline constexpr int config_bytes = 1'000'000;
inline constexpr int config_levels = 32;
inline constexpr int tasks = 10'000;
inline constexpr int replicas = 256;
inline constexpr int ladders = 65'536;
inline constexpr int depth = 1000;
inline constexpr int t_max = 1'000'000;  ///< where the observable is the number of steps
inline constexpr int rows = 10'000'000;  ///< of a history with a score
inline constexpr int bins = 100'000;     ///< of a score
inline constexpr int guide = 1023;
inline constexpr int specimens =
    256;  ///< histories kept for replay; more than the 200 bins that each get one
inline constexpr int specimen_bytes = 2'200'000;  ///< a run that is taken deeper holds two sets
inline constexpr double score = 9e18;             ///< for a time or a count, which the file holds in 64 bits
inline constexpr int backward_population = 1'000'000'000;
inline constexpr int forward_population = 1'000'000;
inline constexpr int exact_lineages = 5000;
inline constexpr int exact_uniform_lineages = 1'000'000;  // beta with alpha = 1
inline constexpr int exact_population = 5000;             // with variants
inline constexpr double exact_seconds = 3600;
inline constexpr double exact_bytes = 4e9;
inline constexpr int coalescent_sample = 10'000;
inline constexpr int ploidy = 1000;
inline constexpr int leaves = 1'000'000;
inline constexpr int csv_labels = 10'000'000;  ///< of an evolution that is replayed: up to 70 MB

/// A Demes model. A symmetric migration counts once for each ordered pair of its demes.
inline constexpr int demes = 500;
inline constexpr int epochs = 2000;
inline constexpr int migrations = 10'000;
inline constexpr int pulses = 1000;
inline constexpr int deme_name_bytes = 100;
/// Its sizes, times and rates lie within this factor of 1, or are 0 or infinite, so that no product
/// overflows.
inline constexpr double magnitude = 1e50;

}  // namespace morantail::limits
