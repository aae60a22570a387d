#pragma once

#include <charconv>
#include <concepts>
#include <string_view>

/// Reading doubles without std::from_chars, which Apple's libc++ has only for integers.
namespace morantail {

/// As std::from_chars: correctly rounded in any locale, and with no leading blank or plus.
std::from_chars_result read_number(std::string_view text, double& value);

template <std::integral Integer>
std::from_chars_result read_number(std::string_view text, Integer& value) {
  return std::from_chars(text.data(), text.data() + text.size(), value);
}

}  // namespace morantail
