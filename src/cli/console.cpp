#include "cli/console.hpp"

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

void Console::say(std::string_view message) const { print_aside("morantail: " + one_line(message) + "\n"); }

void Console::print_aside(std::string_view text) const { *err_ << text << std::flush; }

std::string one_line(std::string_view text) {
  std::string line(text);
  std::ranges::replace_if(
      line, [](unsigned char c) { return c < ' ' || c == '\x7f'; }, ' ');
  return line;
}

}  // namespace morantail::cli
