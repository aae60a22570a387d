#pragma once

#include <memory>
#include <string>
#include <string_view>

namespace morantail::yaml {

/// Where something was written: on a line of a file, or in a `--set`.
struct Place {
  std::shared_ptr<const std::string> source;
  int line = 0;              ///< from 1; 0 stands for the source as a whole
  bool is_override = false;  ///< in a `--set`, which has no lines, or put in by a scan
};

Place whole_file(std::string name);
Place whole_override(std::string_view assignment);

/// The same source, at `line`.
Place at_line(const Place& place, int line);

/// "run.yaml:3", "run.yaml" or "--set seed=1".
std::string describe(const Place& place);

/// Throws the InputError "run.yaml:3: problem".
[[noreturn]] void refuse(const Place& place, std::string_view problem);

/// A user's text made fit for a message: short, and on one line.
std::string excerpt(std::string_view text);

}  // namespace morantail::yaml
