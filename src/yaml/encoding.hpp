#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "yaml/place.hpp"

namespace morantail::yaml {

struct Character {
  char32_t code = 0;  ///< the byte itself, if it is not valid
  std::size_t bytes = 1;
  bool valid = true;
};

/// The first UTF-8 character of a text that is not empty.
Character first_character(std::string_view text);

/// False for invalid bytes, control characters, line ends and marks without width.
bool is_printable(const Character& character);

bool is_utf8(std::string_view text);

/// Turns UTF-16 and UTF-32 into UTF-8, drops a byte-order mark, and ends every line with "\n". Bytes of a
/// code page pass through, because they do no harm in a comment.
std::string decode(std::string_view bytes, const Place& source);

}  // namespace morantail::yaml
