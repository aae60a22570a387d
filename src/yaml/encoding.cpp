#include "yaml/encoding.hpp"

#include <boost/algorithm/string/replace.hpp>
#include <boost/locale/utf.hpp>
#include <iterator>

namespace morantail::yaml {
namespace {

using namespace std::string_view_literals;
using Utf8 = boost::locale::utf::utf_traits<char>;

constexpr char32_t last_code = 0x10FFFF;

bool is_surrogate(char32_t code) { return code >= 0xD800 && code <= 0xDFFF; }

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
    Utf8::encode(code, std::back_inserter(text));
  }
  return text;
}

}  // namespace

Character first_character(std::string_view text) {
  auto end = text.begin();
  const char32_t code = Utf8::decode(end, text.end());
  if (code > last_code) return {static_cast<unsigned char>(text.front()), 1, false};
  return {code, static_cast<std::size_t>(end - text.begin())};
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
  return boost::replace_all_copy(boost::replace_all_copy(std::string(text), "\r\n", "\n"), "\r", "\n");
}

}  // namespace morantail::yaml
