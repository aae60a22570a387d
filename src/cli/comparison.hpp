#pragma once

#include <filesystem>
#include <map>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "cli/console.hpp"
#include "format/report.hpp"

namespace morantail::cli {

/// Many runs in one table: a row a file, with a column for each setting in which they differ.
class Comparison {
 public:
  /// With `at`, the table has the three probabilities at those values in place of the mean and δ. CSV then
  /// has a row for each value.
  explicit Comparison(bool as_csv, std::vector<double> at = {}) : as_csv_(as_csv), at_(std::move(at)) {}

  /// Keeps only the row, so that a scan of any size fits in memory.
  void add(const std::filesystem::path& file, const Report& report);

  [[nodiscard]] std::string text() const;

 private:
  struct Run {
    std::string file;
    std::map<std::string, std::string> settings;
    Cells results;
  };

  void add_row(const std::filesystem::path& file, const Report& report, std::span<const double> at);
  [[nodiscard]] std::vector<std::string> differing_keys() const;

  bool as_csv_;
  std::vector<double> at_;
  std::vector<std::string> keys_;  ///< in the order first seen
  /// Two sets of titles for the results. A column without one is left out.
  Cells titles_of_steps_;
  Cells titles_of_bins_;
  bool is_binned_ = false;  ///< some run is no plain count of steps
  std::vector<Run> runs_;
};

}  // namespace morantail::cli
