#include "yaml/place.hpp"

#include <fmt/format.h>

#include <utility>

#include "morantail/error.hpp"
#include "yaml/encoding.hpp"

namespace morantail::yaml {

Place whole_file(std::string name) { return {std::make_shared<const std::string>(std::move(name))}; }

Place whole_override(std::string_view assignment) {
  return {std::make_shared<const std::string>("--set " + excerpt(assignment)), 0, true};
}

Place at_line(const Place& place, int line) {
  return {place.source, place.is_override ? 0 : line, place.is_override};
}

std::string describe(const Place& place) {
  return place.line > 0 ? fmt::format("{}:{}", *place.source, place.line) : *place.source;
}

void refuse(const Place& place, std::string_view problem) {
  throw InputError(fmt::format("{}: {}", describe(place), problem));
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t longest = 80;
  std::string shown;
  while (!text.empty() && shown.size() < longest) {
    const Character character = first_character(text);
    shown += is_printable(character) ? text.substr(0, character.bytes) : "?";
    text.remove_prefix(character.bytes);
  }
  return text.empty() ? shown : shown + "...";
}

}  // namespace morantail::yaml
