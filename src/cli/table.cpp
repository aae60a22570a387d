#include "cli/table.hpp"

#include <algorithm>

#include "cli/console.hpp"

namespace morantail::cli {
namespace {

/// Counts UTF-8 characters, and copes with a file name that is not UTF-8.
std::size_t width_of(const std::string& cell) {
  const auto starts_character = [](unsigned char byte) { return (byte & 0xC0U) != 0x80U; };
  return static_cast<std::size_t>(std::ranges::count_if(cell, starts_character));
}

std::string csv_field(const std::string& cell) {
  // Some spreadsheets also split at semicolons and tabs.
  if (cell.find_first_of(",\"\r\n;\t") == std::string::npos) return cell;
  std::string field = "\"";
  for (const char c : cell) field.append(c == '"' ? 2 : 1, c);
  return field + '"';
}

}  // namespace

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
