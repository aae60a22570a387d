#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

/// Numbers and durations as people write them, whatever the locale. yaml-cpp's own conversions read 010 as 8,
/// refuse 1e6 as an integer and round 1e-400 to 0.
namespace morantail::yaml {

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }

std::string lower_case(std::string_view text);
std::string_view trim(std::string_view text);
std::string_view without_sign(std::string_view text);

/// A finite number or an infinity. NaN, and what a double can't hold, give nothing.
std::optional<double> parse_number(std::string_view text);

/// A whole number in any decimal form, such as 1e6 or 2.5e3, exactly.
std::optional<std::int64_t> parse_integer(std::string_view text);

/// The seconds in 90s, 1h30m or 2 days, or in SLURM's [days-]hours:minutes:seconds and its short forms.
std::optional<double> parse_duration(std::string_view text);

/// 100.000 is a hundred in one country and a hundred thousand in the next.
bool has_thousands_point(std::string_view text);

/// Why a text that was meant as a number is none, if the slip is a common one. Otherwise empty.
std::string explain_bad_number(std::string_view text);

}  // namespace morantail::yaml
