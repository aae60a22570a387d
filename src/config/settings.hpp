#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "models/coalescent.hpp"
#include "models/model.hpp"
#include "tuning/options.hpp"

namespace morantail {

enum class Method { tempering, direct, exact };

/// Whichever comes first. An empty field is off.
struct Stop {
  std::optional<double> precision{};
  std::optional<std::int64_t> sweeps{};
  std::optional<std::int64_t> samples{};
  std::optional<double> wall_seconds{};
  bool operator==(const Stop&) const = default;
};

struct Output {
  std::optional<std::string> path{};
  double checkpoint_seconds = 300;
  bool operator==(const Output&) const = default;
};

/// One run, valid and with its defaults filled in.
struct Settings {
  std::optional<Model> model{};  ///< the Moran model; with no coalescent either, a user's own process
  std::optional<Coalescent> coalescent{};
  std::string process{};  ///< the name of a user's own process
  Method method = Method::tempering;
  Range range{};
  TemperingOptions tempering{};
  Stop stop{};
  Output output{};
  std::optional<std::uint64_t> seed{};
  bool operator==(const Settings&) const = default;
};

inline bool is_users_process(const Settings& settings) { return !settings.model && !settings.coalescent; }

}  // namespace morantail
