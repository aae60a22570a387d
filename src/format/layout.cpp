#include "format/layout.hpp"

#include <boost/crc.hpp>
#include <boost/tokenizer.hpp>
#include <cstring>

namespace morantail {

std::string join_lines(const std::vector<std::string>& lines) {
  std::string text;
  for (const std::string& line : lines) {
    if (!line.empty()) text += (text.empty() ? "" : "\n") + line;
  }
  return text;
}

std::vector<std::string> split_lines(const std::string& text) {
  const boost::tokenizer<boost::char_separator<char>> lines(text, boost::char_separator<char>("\n"));
  return {lines.begin(), lines.end()};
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

std::int64_t digest(const Record& checkpoint, const std::vector<std::string>& written, const Report& report) {
  const Record rest{{"/cpu_seconds", std::vector{report.cpu_seconds}},
                    {"/generations", std::vector{report.generations}},
                    {"/merged_from", report.merged_from},
                    {"/written", written}};
  boost::crc_32_type crc;
  const auto add_values = [&]<class Value>(const std::vector<Value>& values) {
    const std::uint64_t length = values.size();
    crc.process_bytes(&length, sizeof length);
    if constexpr (std::is_same_v<Value, std::string>) {
      for (const std::string& text : values) crc.process_bytes(text.c_str(), std::strlen(text.c_str()) + 1);
    } else {
      crc.process_bytes(values.data(), length * sizeof(Value));
    }
  };
  for (const Record* record : {&rest, &checkpoint}) {
    for (const auto& [name, array] : *record) {
      crc.process_bytes(name.c_str(), name.size() + 1);
      crc.process_byte(type_letter(array));
      std::visit(add_values, array);
    }
  }
  return crc.checksum();
}

}  // namespace morantail
