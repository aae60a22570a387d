#pragma once

#include <optional>

/// Which part of the law a user asks for.
namespace morantail {

enum class Tails { right, both, left };

inline constexpr double default_depth = 20;

/// At most one of `depth` and `t_max` is set. Only direct sampling may have neither.
struct Range {
  std::optional<double> depth{};
  std::optional<double> t_max{};
  Tails tails = Tails::right;
  std::optional<double> bin{};
  bool operator==(const Range&) const = default;
};

}  // namespace morantail
