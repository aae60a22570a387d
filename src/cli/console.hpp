#pragma once

#include <functional>
#include <ostream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

/// Where text goes, and how it is laid out there.
namespace morantail::cli {

/// Results go to standard output, and everything else to standard error. The Python package reads no
/// sentences: it listens, and gets events in place of what would go to standard error.
class Console {
 public:
  using Listener = std::function<void(const std::string& line)>;

  Console(std::ostream& out, std::ostream& err, bool err_is_terminal = false, Listener listener = {})
      : out_(&out), err_(&err), err_is_terminal_(err_is_terminal), listener_(std::move(listener)) {}

  /// Both throw if the results can't be written, so that a cut-off table never comes with exit status 0.
  void print(std::string_view results) const;
  void flush() const;

  /// The line "morantail: message" on standard error, with `label` before the message.
  void say(std::string_view message, std::string_view label = "") const;

  /// One line of JSON for the listener. False if there is none. tools/morantail/_events.py lists the events.
  bool tell(std::string_view event, std::string_view text = "", double value = 0) const;

  /// Text on standard error, as it is.
  void print_aside(std::string_view text) const;

  [[nodiscard]] bool is_terminal() const { return err_is_terminal_; }

 private:
  std::ostream* out_;
  std::ostream* err_;
  bool err_is_terminal_;
  Listener listener_;
};

/// A user's text without the control characters that would break a line or command a terminal.
std::string one_line(std::string_view text);

using Cells = std::vector<std::string>;

/// Rows with their columns lined up.
std::string aligned_text(const std::vector<Cells>& rows);

/// One line, quoted as RFC 4180 asks.
std::string csv_line(const Cells& cells);

}  // namespace morantail::cli
