#include "format/layout.hpp"

#include <boost/crc.hpp>
#include <cstring>
#include <sstream>

namespace morantail {

std::string join_lines(const std::vector<std::string>& lines) {
  std::string text;
  for (const std::string& line : lines) {
    if (!line.empty()) text += (text.empty() ? "" : "\n") + line;
  }
  return text;
}

std::vector<std::string> split_lines(const std::string& text) {
  std::vector<std::string> lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) {
    if (!line.empty()) lines.push_back(line);
  }
  return lines;
}

std::int64_t text_checksum(const Report& report) {
  // Each text counts as it reads back: without empty messages, and only up to a null character.
  const auto as_read = [](const std::vector<std::string>& lines) {
    const std::string text = join_lines(lines);
    return join_lines(split_lines(text.substr(0, text.find('\0'))));
  };
  boost::crc_32_type crc;
  for (const std::string& text : {report.version, to_string(report.status), report.config, report.ladder,
                                  as_read(report.result.problems), as_read(report.result.notes)}) {
    crc.process_bytes(text.c_str(), std::strlen(text.c_str()) + 1);
  }
  return crc.checksum();
}

}  // namespace morantail
