#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <optional>
#include <utility>
#include <vector>

#include "base/limits.hpp"
#include "yaml/encoding.hpp"
#include "yaml/tree.hpp"

namespace morantail::yaml {
namespace {

constexpr std::string_view no_break_space = "\xC2\xA0";

bool is_one_of(char c, std::string_view set) { return set.find(c) != std::string_view::npos; }

bool is_blank(char c) { return is_one_of(c, " \t\n"); }

/// Follows just enough of YAML's syntax to know comments, quotes and brackets from the text of a value.
class Screen {
 public:
  Screen(std::string_view text, Place source, std::size_t value_limit)
      : rest_(text), source_(std::move(source)), value_limit_(value_limit) {}

  std::string run() {
    start_line();
    while (!rest_.empty()) step();
    if (!brackets_.empty()) {
      refuse(at_line(source_, brackets_.back().line),
             fmt::format("the bracket {} is never closed", brackets_.back().sign));
    }
    return std::move(kept_);
  }

 private:
  struct Bracket {
    char sign;
    int line;
  };

  char peek(std::size_t ahead = 0) const { return ahead < rest_.size() ? rest_[ahead] : '\n'; }
  char previous() const { return kept_.empty() ? '\n' : kept_.back(); }
  bool in_brackets() const { return !brackets_.empty(); }
  Place here() const { return at_line(source_, line_); }
  std::size_t span(std::string_view set) const {
    return std::min(rest_.find_first_not_of(set), rest_.size());
  }

  void step() {
    const char c = peek();
    if (c == '\n') {
      keep();
      start_line();
    } else if (is_blank(c)) {
      keep();
    } else if (rest_.starts_with(no_break_space) && (expects_value_ || previous() == ':')) {
      rest_.remove_prefix(no_break_space.size());  // as pasted from a web page
      kept_ += ' ';
      expects_value_ = true;
    } else if (c == '#' && is_blank(previous())) {
      drop_comment();
    } else if (!expects_value_ || !keep_start_of_value(c)) {
      keep_sign(c);
    }
  }

  void start_line() {
    indentation_ = span(" \t");
    const bool matters = !in_brackets() && !is_one_of(peek(indentation_), "#\n");
    if (matters && span(" ") < indentation_) refuse(here(), "a tab indents this line; YAML needs spaces");
    kept_.append(indentation_, ' ');
    rest_.remove_prefix(indentation_);
    if (rest_.starts_with("```")) refuse(here(), "``` is a Markdown code fence, not YAML; remove this line");
    if (!in_brackets()) expects_value_ = true;
  }

  void drop_comment() {
    if (source_.is_override) refuse(here(), "# starts a comment in YAML; put the value in quotes");
    rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
  }

  /// Deals with the signs that mean something only before a value, and says whether `c` is one.
  bool keep_start_of_value(char c) {
    if (is_one_of(c, "\"'")) {
      keep_quoted(c);
    } else if (is_one_of(c, "|>") && !in_brackets()) {
      keep_block_text();
    } else if (is_one_of(c, "&!") || (is_one_of(c, "-?") && is_blank(peek(span("-?"))))) {
      while (!is_one_of(peek(), " \t\n,[]{}")) keep();
    } else {
      return false;
    }
    return true;
  }

  void keep_sign(char c) {
    const bool opens = is_one_of(c, "[{") && (expects_value_ || in_brackets());
    const bool ends_key = c == ':' && (is_blank(peek(1)) || (in_brackets() && is_one_of(previous(), "\"'")));
    if (opens) brackets_.push_back({c, line_});
    if (is_one_of(c, "]}") && in_brackets()) brackets_.pop_back();
    if (std::ssize(brackets_) > limits::config_levels) refuse_nesting(here());
    expects_value_ = opens || ends_key || (c == ',' && in_brackets());
    keep();
  }

  void keep_quoted(char quote) {
    const Place start = here();
    keep();
    while (!rest_.empty() && (peek() != quote || rest_.starts_with("''"))) {
      if (quote == '"' && join_surrogates()) continue;
      const bool escapes = peek() == (quote == '"' ? '\\' : '\'');
      keep();
      if (escapes && !rest_.empty()) keep();
    }
    if (rest_.empty()) refuse(start, fmt::format("the quote {} is never closed", quote));
    keep();
    expects_value_ = false;
  }

  /// JSON escapes a character past U+FFFF as two halves, which yaml-cpp refuses.
  bool join_surrogates() {
    const auto half = [this](std::size_t at, unsigned first) -> std::optional<unsigned> {
      if (rest_.size() < at + 6 || rest_.substr(at, 2) != "\\u") return {};
      unsigned code = 0;
      std::from_chars(rest_.data() + at + 2, rest_.data() + at + 6, code, 16);
      return code >= first && code < first + 0x400 ? std::optional(code - first) : std::nullopt;
    };
    const std::optional<unsigned> high = half(0, 0xD800);
    const std::optional<unsigned> low = half(6, 0xDC00);
    if (!high || !low) return false;
    kept_ += fmt::format("\\U{:08X}", 0x10000 + *high * 0x400 + *low);
    rest_.remove_prefix(12);
    return true;
  }

  /// The lines that belong to a | or a >.
  void keep_block_text() {
    while (!rest_.empty()) {
      const bool ends_line = peek() == '\n';
      keep();
      if (ends_line && span(" ") <= indentation_ && peek(span(" ")) != '\n') break;
    }
    start_line();
  }

  void keep() {
    const Character character = first_character(rest_);
    if (!is_printable(character) && !is_blank(peek())) refuse_character(character);
    // yaml-cpp may read a whole list ahead, at some hundred bytes a value, before it reports any of it.
    if (is_one_of(peek(), ",[{") && ++values_ > value_limit_) refuse_value_count(here(), value_limit_);
    if (peek() == '\n') ++line_;
    kept_ += rest_.substr(0, character.bytes);
    rest_.remove_prefix(character.bytes);
  }

  [[noreturn]] void refuse_character(const Character& character) const {
    const auto code = static_cast<unsigned>(character.code);
    if (character.valid) refuse(here(), fmt::format("the invisible character U+{:04X} is not allowed", code));
    refuse(here(), fmt::format("the byte 0x{:02X} is not UTF-8; save the text as UTF-8", code));
  }

  std::string_view rest_;
  Place source_;
  std::size_t value_limit_;
  std::string kept_;
  std::vector<Bracket> brackets_;
  int line_ = 1;
  std::size_t indentation_ = 0;
  std::size_t values_ = 0;
  bool expects_value_ = true;
};

}  // namespace

std::string screen(std::string_view text, const Place& source, std::size_t value_limit) {
  return Screen(text, source, value_limit).run();
}

void refuse_nesting(const Place& place) {
  refuse(place, fmt::format("the nesting is deeper than the limit of {} levels", limits::config_levels));
}

void refuse_value_count(const Place& place, std::size_t value_limit) {
  refuse(place, fmt::format("there are more values than the limit of {}, with every alias written out",
                            value_limit));
}

}  // namespace morantail::yaml
