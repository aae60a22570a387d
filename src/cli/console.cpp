#include "cli/console.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <stdexcept>
#include <system_error>

namespace morantail::cli {
namespace {

void require_good(const std::ostream& out) {
  if (out) return;
  const std::string cause = errno == 0 ? "" : ": " + std::generic_category().message(errno);
  throw std::runtime_error("cannot write to standard output" + cause);
}

}  // namespace

void Console::print(std::string_view results) const {
  errno = 0;
  require_good(*out_ << results);
}

void Console::flush() const {
  errno = 0;
  require_good(out_->flush());
}

void Console::say(std::string_view message, std::string_view label) const {
  constexpr std::string_view warning = "warning: ";
  const bool warns = message.starts_with(warning);
  const auto line = [&](std::string_view text) { return one_line(fmt::format("{}{}", label, text)); };
  if (!tell(warns ? "warning" : "note", line(message.substr(warns ? warning.size() : 0))))
    print_aside("morantail: " + line(message) + "\n");
}

bool Console::tell(std::string_view event, std::string_view text, double value) const {
  if (!listener_) return false;
  std::string escaped;
  for (const unsigned char c : text) {
    const bool is_plain = c >= ' ' && c != '"' && c != '\\';
    escaped += is_plain ? std::string(1, static_cast<char>(c)) : fmt::format("\\u{:04x}", c);
  }
  listener_(fmt::format(R"({{"event": "{}", "text": "{}", "value": {}}})", event, escaped, value) + "\n");
  return true;
}

void Console::print_aside(std::string_view text) const { *err_ << text << std::flush; }

std::string one_line(std::string_view text) {
  std::string line(text);
  std::ranges::replace_if(
      line, [](unsigned char c) { return c < ' ' || c == '\x7f'; }, ' ');
  return line;
}

}  // namespace morantail::cli
