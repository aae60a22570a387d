#pragma once

#include <numbers>
#include <optional>
#include <string>
#include <string_view>

#include "tuning/options.hpp"
#include "yaml/field.hpp"

/// What is known of a run before it starts. That only sizes it, or refuses it: no estimate rests on it.
namespace morantail {

enum class Method { tempering, direct, exact };

/// What a configuration asks of its model.
struct RunRequest {
  Method method;
  const Range& range;
  const TemperingOptions& tempering;

  /// The depth at which a range without a t_max ends on the right. Simple sampling ends where it has to, so
  /// only its typical values count.
  [[nodiscard]] double right_depth() const;
  [[nodiscard]] bool ends_at_median() const { return range.tails == Tails::left || method == Method::direct; }
};

inline constexpr double median_depth = std::numbers::ln2 / std::numbers::ln10;

/// A right tail that is roughly exp(lead − rate × value).
struct Tail {
  double rate = 0;
  double lead = 0;

  [[nodiscard]] double value_at(double depth) const { return (lead + depth * std::numbers::ln10) / rate; }
  [[nodiscard]] double depth_at(double value) const { return (rate * value - lead) / std::numbers::ln10; }
};

struct Reach {
  bool scored = false;  ///< the observable is known to be a positive score, and not the number of steps
  std::optional<Tail> tail{};
  std::string further_kernel{};  ///< one that goes on where the tuner finds too many steps for the usual one
};

struct Footprint {
  std::optional<int> steps{};  ///< of the longest history
  double state_bytes = 100;
  double redraw_row = 0;  ///< the numbers in a row of `moves: redraw`; 0 if the model has no such form
  double exact_bytes = 0;
};

/// Refuses a range that is known to end past a limit of the samplers or of the file.
void check_reach(const yaml::Field& root, const RunRequest& request, const Reach& reach);

/// Advice on a depth that is too great. `remedies` are for the case that none would fit.
std::string fitting_depth(double depth, std::string_view remedies);

}  // namespace morantail
