#include "yaml/scalars.hpp"

#include <algorithm>
#include <array>
#include <boost/algorithm/string/case_conv.hpp>
#include <charconv>
#include <cmath>
#include <limits>
#include <map>
#include <vector>

namespace morantail::yaml {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;

/// Typeset text has a true minus or an en dash.
constexpr std::array<std::string_view, 3> minus_signs{"-", "\u2212", "\u2013"};

std::size_t minus_length(std::string_view text) {
  for (const std::string_view minus : minus_signs) {
    if (text.starts_with(minus)) return minus.size();
  }
  return 0;
}

/// The spelling that from_chars takes: ASCII, in lower case, with no leading + and no _ between digits.
std::string plain_spelling(std::string_view written) {
  const std::string lower = lower_case(trim(written));
  std::string_view rest = lower;
  if (rest.starts_with('+') && minus_length(rest.substr(1)) == 0) rest.remove_prefix(1);
  std::string plain;
  while (!rest.empty()) {
    const std::size_t minus = minus_length(rest);
    const bool groups_digits = rest.front() == '_' && !plain.empty() && is_digit(plain.back()) &&
                               rest.size() > 1 && is_digit(rest[1]);
    if (!groups_digits) plain += minus > 0 ? '-' : rest.front();
    rest.remove_prefix(std::max<std::size_t>(minus, 1));
  }
  return plain;
}

/// Removes a number from the front of `text`.
template <class Number>
std::optional<Number> take(std::string_view& text) {
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc{}) return {};
  text.remove_prefix(static_cast<std::size_t>(end - text.data()));
  return number;
}

template <class Number>
std::optional<Number> convert(std::string_view text) {
  const std::optional<Number> number = take<Number>(text);
  return text.empty() ? number : std::nullopt;
}

/// Writes out a valid decimal number as digits alone, unless it has a fraction or is far too large.
std::optional<std::string> whole_digits(std::string_view decimal) {
  const std::size_t e = decimal.find('e');
  std::string digits(decimal.substr(0, e));
  const std::optional<int> written = e == nowhere ? 0 : convert<int>(plain_spelling(decimal.substr(e + 1)));
  if (!written) return {};
  std::int64_t exponent = *written;
  if (const std::size_t point = digits.find('.'); point != nowhere) {
    digits.erase(point, 1);
    exponent -= static_cast<std::int64_t>(digits.size() - point);
  }
  for (; exponent < 0 && digits.ends_with('0'); ++exponent) digits.pop_back();
  if (exponent < 0 || exponent > std::numeric_limits<std::int64_t>::digits10) return {};
  return digits.append(static_cast<std::size_t>(exponent), '0');
}

constexpr double minute = 60;
constexpr double hour = 60 * minute;
constexpr double day = 24 * hour;

std::optional<double> seconds_in(std::string_view unit) {
  static const std::map<std::string_view, double> units{
      {"ms", 1e-3},       {"s", 1},    {"sec", 1},   {"second", 1},  {"m", minute}, {"min", minute},
      {"minute", minute}, {"h", hour}, {"hr", hour}, {"hour", hour}, {"d", day},    {"day", day}};
  if (unit.size() > 2 && unit.ends_with('s')) unit.remove_suffix(1);
  return units.contains(unit) ? std::optional(units.at(unit)) : std::nullopt;
}

std::optional<double> parse_with_units(std::string_view text) {
  double seconds = 0;
  do {
    const std::optional<double> amount = take<double>(text);
    const std::size_t end = std::min(text.find_first_of(".0123456789"), text.size());
    const std::optional<double> unit = seconds_in(trim(text.substr(0, end)));
    if (!amount || *amount < 0 || !unit) return {};
    seconds += *amount * *unit;
    text.remove_prefix(end);
  } while (!text.empty());
  return std::isfinite(seconds) ? std::optional(seconds) : std::nullopt;
}

std::optional<double> parse_slurm_time(std::string_view text) {
  const bool has_days = text.find('-') != nowhere;
  const auto colons = std::ranges::count(text, ':');
  if (!has_days && colons == 0) return {};
  std::vector<double> units{hour, minute, 1};
  if (has_days) units.insert(units.begin(), day);
  if (!has_days && colons == 1) units.erase(units.begin());
  double seconds = 0;
  for (const double unit : units) {
    const std::optional<unsigned> amount = take<unsigned>(text);
    if (!amount) return {};
    seconds += *amount * unit;
    if (text.empty()) return seconds;
    if (text.front() != (unit == day ? '-' : ':')) return {};
    text.remove_prefix(1);
  }
  return {};
}

}  // namespace

std::string lower_case(std::string_view text) {
  return boost::to_lower_copy(std::string(text), std::locale::classic());
}

std::string_view trim(std::string_view text) {
  for (std::size_t before = nowhere; before != text.size();) {
    before = text.size();
    for (const std::string_view blank : {" ", "\t", "\n", "\u00A0"}) {
      if (text.starts_with(blank)) text.remove_prefix(blank.size());
      if (text.ends_with(blank)) text.remove_suffix(blank.size());
    }
  }
  return text;
}

std::string_view without_sign(std::string_view text) { return text.substr(minus_length(text)); }

std::optional<double> parse_number(std::string_view text) {
  std::string plain = plain_spelling(text);
  if (without_sign(plain) == ".inf" || without_sign(plain) == "\u221E") {
    plain = plain.starts_with('-') ? "-inf" : "inf";
  }
  const std::optional<double> number = convert<double>(plain);
  if (!number || std::isnan(*number)) return {};
  return *number == 0 ? 0 : *number;  // no −0, which would print differently
}

std::optional<std::int64_t> parse_integer(std::string_view text) {
  const std::string plain = plain_spelling(text);
  if (const auto simple = convert<std::int64_t>(plain)) return simple;
  const std::optional<double> number = convert<double>(plain);
  if (!number || !std::isfinite(*number)) return {};
  if (*number == 0) return 0;
  const std::optional<std::string> digits = whole_digits(plain);
  return digits ? convert<std::int64_t>(*digits) : std::nullopt;
}

std::optional<double> parse_duration(std::string_view text) {
  const std::string plain = plain_spelling(text);
  const std::optional<double> seconds = parse_with_units(plain);
  return seconds ? seconds : parse_slurm_time(plain);
}

bool has_thousands_point(std::string_view text) {
  return text.size() <= 7 && text.ends_with(".000") && !text.starts_with('0');
}

std::string explain_bad_number(std::string_view text) {
  const std::string plain = plain_spelling(text);
  if (without_sign(plain) == "nan" || without_sign(plain) == ".nan") return "NaN is never valid";
  for (std::size_t i = 1; i + 1 < plain.size(); ++i) {
    if (plain[i] == ',' && is_digit(plain[i - 1]) && is_digit(plain[i + 1])) {
      return "a decimal comma, or a comma between thousands, is not read: write 1.5 and 1000";
    }
  }
  double ignored = 0;
  if (std::from_chars(plain.data(), plain.data() + plain.size(), ignored).ec ==
      std::errc::result_out_of_range) {
    return "it is too large or too small for a double";
  }
  return "";
}

}  // namespace morantail::yaml
