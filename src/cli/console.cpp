#include "cli/console.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>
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

/// Counts UTF-8 characters, and copes with a file name that is not UTF-8.
std::size_t width_of(const std::string& cell) {
  const auto starts_character = [](unsigned char byte) { return (byte & 0xC0U) != 0x80U; };
  return static_cast<std::size_t>(std::ranges::count_if(cell, starts_character));
}

std::string csv_field(const std::string& cell) {
  // Some spreadsheets also split at semicolons and tabs.
  if (cell.find_first_of(",\"\r\n;\t") == std::string::npos) return cell;
  return '"' + boost::replace_all_copy(cell, "\"", "\"\"") + '"';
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

std::string aligned_text(const std::vector<Cells>& rows) {
  std::vector<std::size_t> widths;
  for (const Cells& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], width_of(row[i]));
  }
  std::string text;
  for (const Cells& row : rows) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i) {
      line.append(one_line(row[i])).append(widths[i] - width_of(row[i]) + 2, ' ');
    }
    text.append(line, 0, line.find_last_not_of(' ') + 1).append("\n");
  }
  return text;
}

std::string csv_line(const Cells& cells) {
  std::string line;
  for (std::size_t i = 0; i < cells.size(); ++i) line.append(i == 0 ? "" : ",").append(csv_field(cells[i]));
  return line + '\n';
}

}  // namespace morantail::cli
