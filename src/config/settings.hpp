#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "families/model.hpp"

namespace morantail {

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
  AnyModel model = UserProcess();
  Method method = Method::tempering;
  Range range{};
  TemperingOptions tempering{};
  Stop stop{};
  Output output{};
  std::optional<std::uint64_t> seed{};

  [[nodiscard]] RunRequest request() const { return {method, range, tempering}; }
  bool operator==(const Settings&) const = default;
};

inline bool is_users_process(const Settings& settings) { return settings.model.as<UserProcess>() != nullptr; }

}  // namespace morantail
