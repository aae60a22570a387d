#include "config/encoding.hpp"

#include <array>
#include <bit>

namespace morantail::config {
namespace {

using namespace std::string_view_literals;

constexpr char32_t last_code = 0x10FFFF;

bool is_surrogate(char32_t code) { return code >= 0xD800 && code <= 0xDFFF; }

void append_utf8(std::string& text, char32_t code) {
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  const unsigned following = 1U + (code >= 0x800 ? 1U : 0U) + (code >= 0x10000 ? 1U : 0U);
  text += static_cast<char>((0xFF80U >> following) | (code >> (6 * following)));
  for (unsigned i = following; i-- > 0;) text += static_cast<char>(0x80U | ((code >> (6 * i)) & 0x3FU));
}

struct Encoding {
  std::size_t width = 1;
  bool big_endian = false;
};

/// Without a byte-order mark, the zero bytes of the first character tell, as in section 5.2 of YAML 1.2.
Encoding detect_encoding(std::string_view bytes) {
  if (bytes.size() < 2) return {};
  if (bytes.starts_with("\0\0"sv)) return {4, true};
  if (bytes.substr(2, 2) == "\0\0"sv) return {4, false};
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == 0) return {2, true};
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == 0) return {2, false};
  return {};
}

/// Removes and returns one code unit, or a number past every character if the bytes end too soon.
char32_t take_unit(std::string_view& bytes, Encoding encoding) {
  if (bytes.size() < encoding.width) return last_code + 1;
  char32_t unit = 0;
  for (std::size_t i = 0; i < encoding.width; ++i) {
    unit = (unit << 8U) | static_cast<unsigned char>(bytes[encoding.big_endian ? i : encoding.width - 1 - i]);
  }
  bytes.remove_prefix(encoding.width);
  return unit;
}

std::string to_utf8(std::string_view bytes, const Place& source) {
  const Encoding encoding = detect_encoding(bytes);
  if (encoding.width == 1) return std::string(bytes);
  std::string text;
  while (!bytes.empty()) {
    char32_t code = take_unit(bytes, encoding);
    if (is_surrogate(code) && code < 0xDC00) {
      const char32_t low = take_unit(bytes, encoding);
      if (is_surrogate(low) && low >= 0xDC00) code = 0x10000 + ((code - 0xD800) << 10U) + (low - 0xDC00);
    }
    if (code > last_code || is_surrogate(code)) {
      refuse(source, "this is not a text file, or it is damaged; a configuration is YAML in UTF-8 or UTF-16");
    }
    append_utf8(text, code);
  }
  return text;
}

std::string unify_line_ends(std::string_view text) {
  std::string unified;
  char previous = 0;
  for (const char c : text) {
    if (c != '\n' || previous != '\r') unified += c == '\r' ? '\n' : c;
    previous = c;
  }
  return unified;
}

}  // namespace

Character first_character(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80) return {lead};
  const Character invalid{lead, 1, false};
  const auto bytes = static_cast<std::size_t>(std::countl_one(lead));
  if (bytes < 2 || bytes > 4 || bytes > text.size()) return invalid;
  char32_t code = lead & (0x7FU >> bytes);
  for (const char c : text.substr(1, bytes - 1)) {
    const auto byte = static_cast<unsigned char>(c);
    if ((byte & 0xC0U) != 0x80) return invalid;
    code = (code << 6U) | (byte & 0x3FU);
  }
  constexpr std::array<char32_t, 3> smallest{0x80, 0x800, 0x10000};
  if (code < smallest.at(bytes - 2) || code > last_code || is_surrogate(code)) return invalid;
  return {code, bytes};
}

bool is_printable(const Character& character) {
  const char32_t code = character.code;
  const bool control = code < 0x20 || (code >= 0x7F && code <= 0x9F);
  constexpr std::u32string_view unseen = U"\u200B\u2028\u2029\uFEFF\uFFFE\uFFFF";
  return character.valid && !control && unseen.find(code) == std::u32string_view::npos;
}

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    const Character character = first_character(text);
    if (!character.valid) return false;
    text.remove_prefix(character.bytes);
  }
  return true;
}

std::string decode(std::string_view bytes, const Place& source) {
  const std::string utf8 = to_utf8(bytes, source);
  std::string_view text = utf8;
  constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
  while (text.starts_with(byte_order_mark)) text.remove_prefix(byte_order_mark.size());
  if (text.ends_with('\x1A')) text.remove_suffix(1);  // the end-of-file mark of DOS
  return unify_line_ends(text);
}

}  // namespace morantail::config
