#pragma once

#include <ostream>
#include <string>
#include <string_view>

namespace morantail::cli {

/// Results go to standard output, and everything else to standard error.
class Console {
 public:
  Console(std::ostream& out, std::ostream& err, bool err_is_terminal = false)
      : out_(&out), err_(&err), err_is_terminal_(err_is_terminal) {}

  /// Both throw if the results can't be written, so that a cut-off table never comes with exit status 0.
  void print(std::string_view results) const;
  void flush() const;

  /// The line "morantail: message" on standard error.
  void say(std::string_view message) const;

  /// Text on standard error, as it is.
  void print_aside(std::string_view text) const;

  [[nodiscard]] bool is_terminal() const { return err_is_terminal_; }

 private:
  std::ostream* out_;
  std::ostream* err_;
  bool err_is_terminal_;
};

/// A user's text without the control characters that would break a line or command a terminal.
std::string one_line(std::string_view text);

}  // namespace morantail::cli
