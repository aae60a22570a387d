#pragma once

#include <gtest/gtest.h>

#include <sstream>

#include "cli/program.hpp"
#include "format/example.hpp"

namespace morantail::cli {

inline constexpr const char* small_model = "model: {population: 8, offspring: {law: beta, alpha: 1}}\n";

inline testing::AssertionResult contains(const std::string& text, const std::string& part) {
  if (text.find(part) != std::string::npos) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "'" << part << "' is not in:\n" << text;
}

inline std::vector<std::string> lines_of(const std::string& text) {
  std::vector<std::string> lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) lines.push_back(line);
  return lines;
}

inline Report converged_report(int t_max = 20) {
  Report report = example::report(t_max);
  report.merged_from.clear();
  report.result.problems.clear();
  report.ladder = "range:\n  t_max: 20\ntempering:\n  temperatures: [inf, -4, -2.5]\n";
  return report;
}

/// Works in a scratch folder, and keeps what the last command printed.
class InFolder : public testing::Test {
 protected:
  void SetUp() override { std::filesystem::current_path(folder.path()); }
  void TearDown() override { std::filesystem::current_path(original); }

  Exit capture(const std::function<Exit(const Console&)>& act) {
    std::ostringstream results;
    std::ostringstream messages;
    const Exit exit = act(Console(results, messages));
    out = results.str();
    err = messages.str();
    return exit;
  }

  Exit morantail(const std::vector<std::string>& words) {
    return capture([&](const Console& console) { return run_program(words, console); });
  }

  /// Bad input gives status 2, one line that names the cause, and no results.
  testing::AssertionResult refuses(const std::vector<std::string>& words, const std::string& cause) {
    const Exit exit = morantail(words);
    if (exit == Exit::bad_input && out.empty() && err.starts_with("morantail: ") &&
        lines_of(err).size() == 1) {
      return contains(err, cause);
    }
    return testing::AssertionFailure() << "status " << static_cast<int>(exit) << "\n" << out << err;
  }

  std::filesystem::path original = std::filesystem::current_path();
  example::Folder folder;
  std::string out;
  std::string err;
};

}  // namespace morantail::cli
