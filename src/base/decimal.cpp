#include "base/decimal.hpp"

#include <cerrno>
#include <clocale>
#include <cmath>
#include <cstdlib>
#include <string>

#if __has_include(<xlocale.h>)
#include <xlocale.h>
#endif

namespace morantail {

std::from_chars_result read_number(std::string_view text, double& value) {
  // A program that uses the library may have chosen a locale with a decimal comma.
  static const locale_t plain = newlocale(LC_ALL_MASK, "C", nullptr);  // NOLINT(misc-misplaced-const)
  // Left to itself, strtod would skip blanks, and take a plus and hexadecimal numbers.
  const std::string digits(text.starts_with('+') ? "" : text.substr(0, text.find_first_of(" \t\n\v\f\rxX")));
  char* end = nullptr;
  errno = 0;
  const double number = strtod_l(digits.c_str(), &end, plain);
  const char* const rest = text.data() + (end - digits.c_str());
  if (rest == text.data()) return {rest, std::errc::invalid_argument};
  if (errno == ERANGE && (number == 0 || std::isinf(number))) return {rest, std::errc::result_out_of_range};
  value = number;
  return {rest, std::errc{}};
}

}  // namespace morantail
