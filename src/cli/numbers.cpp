#include "cli/numbers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "yaml/scalars.hpp"

namespace morantail::cli {
namespace {

constexpr int exact_digits = 10;
/// Below these, an exponent is easier to read than a row of zeros.
constexpr double smallest_plain = 1e-3;
constexpr double smallest_plain_error = 1e-9;
constexpr double largest_plain_error = 1e5;

/// The decimals that show two digits of `error`.
int decimals_for(double error) {
  return static_cast<int>(std::clamp(1 - std::floor(std::log10(error)), 0.0, 12.0));
}

std::string power_of_ten(double log10_value, int decimals) {
  double exponent = std::floor(log10_value);
  std::string mantissa = fmt::format("{:.{}f}", std::pow(10.0, log10_value - exponent), decimals);
  if (mantissa.starts_with("10")) {
    mantissa = fmt::format("{:.{}f}", 1.0, decimals);
    ++exponent;
  }
  return fmt::format("{}e{:+03.0f}", mantissa, exponent == 0 ? 0.0 : exponent);
}

}  // namespace

std::string full_text(double number) { return std::isnan(number) ? "nan" : fmt::format("{}", number); }

std::string value_field(double value) {
  return value == std::floor(value) && std::abs(value) < 1e19 ? fmt::format("{:.0f}", value + 0.0)
                                                              : full_text(value);
}

std::string value_text(double value) {
  std::string plain = value_field(value);
  if (std::abs(value) < 1e10) return plain;
  for (int decimals = 0; decimals < 6; ++decimals) {
    if (std::string text = fmt::format("{:.{}e}", value, decimals); yaml::parse_number(text) == value)
      return text;
  }
  return plain;
}

std::string rounded_text(double number, int digits) {
  if (std::isnan(number)) return "-";
  // A whole number is easier to read than an exponent.
  const bool is_whole = std::abs(number) >= std::pow(10.0, digits) - 0.5 && std::abs(number) < 1e9;
  return is_whole ? fmt::format("{:.0f}", number)
                  : fmt::format("{:.{}g}", number == 0 ? 0.0 : number, digits);
}

std::string estimate_text(const Estimate& estimate) {
  if (!std::isfinite(estimate.value) || estimate.error == 0)
    return rounded_text(estimate.value, exact_digits);
  if (!std::isfinite(estimate.error)) return rounded_text(estimate.value, 4) + " +/- unknown";
  const double size = std::abs(estimate.value);
  if (size > estimate.error && (size < smallest_plain || estimate.error >= largest_plain_error)) {
    const int decimals = decimals_for(estimate.error / std::pow(10.0, std::floor(std::log10(size))));
    return fmt::format("{:.{}e} +/- {:.1e}", estimate.value, decimals, estimate.error);
  }
  if (estimate.error < smallest_plain_error || estimate.error >= largest_plain_error) {
    return fmt::format("{} +/- {:.1e}",
                       rounded_text(estimate.value, size > estimate.error ? exact_digits : 3),
                       estimate.error);
  }
  const int decimals = decimals_for(estimate.error);
  const bool rounds_to_zero = std::abs(estimate.value) < std::pow(10.0, -decimals) / 2;
  return fmt::format("{0:.{2}f} +/- {1:.{2}f}", rounds_to_zero ? 0.0 : estimate.value, estimate.error,
                     decimals);
}

std::string probability_text(const Estimate& log10_p) {
  if (std::isnan(log10_p.value)) return "unknown";
  if (std::isinf(log10_p.value)) return "0";
  if (const double p = std::pow(10.0, log10_p.value); p >= smallest_plain) {
    return estimate_text({p, p * std::numbers::ln10 * log10_p.error});
  }
  if (log10_p.error == 0) return power_of_ten(log10_p.value, exact_digits - 1);
  if (!std::isfinite(log10_p.error)) return power_of_ten(log10_p.value, 2) + " +/- unknown";
  const double log10_error = log10_p.value + std::log10(std::numbers::ln10 * log10_p.error);
  const int decimals = decimals_for(std::pow(10.0, log10_error - std::floor(log10_p.value)));
  return power_of_ten(log10_p.value, std::max(decimals, 1)) + " +/- " + power_of_ten(log10_error, 1);
}

std::string duration_text(double seconds) {
  constexpr double minute = 60;
  constexpr double hour = 60 * minute;
  constexpr double day = 24 * hour;
  if (seconds < 100) return rounded_text(seconds, 2) + " s";
  if (seconds < 100 * minute) return rounded_text(seconds / minute, 2) + " min";
  return seconds < 3 * day ? rounded_text(seconds / hour, 2) + " h"
                           : rounded_text(seconds / day, 2) + " days";
}

std::string bytes_text(double bytes) {
  return bytes < 1e9 ? rounded_text(bytes / 1e6, 2) + " MB" : rounded_text(bytes / 1e9, 2) + " GB";
}

}  // namespace morantail::cli
