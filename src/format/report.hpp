#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "analysis/result.hpp"

namespace morantail {

enum class Status { tuning, sampling, finished };

inline std::string to_string(Status status) {
  return status == Status::tuning ? "tuning" : status == Status::sampling ? "sampling" : "finished";
}

/// What a file tells its reader, apart from the histograms.
struct Report {
  std::string version;  ///< of the program that wrote it
  Status status = Status::tuning;
  std::string config;                    ///< YAML that repeats the run; for a merge, its longest run
  std::vector<std::string> merged_from;  ///< the `config` of every run in a merge
  std::string ladder;                    ///< YAML to paste into a configuration; empty if there is no ladder
  Result result;
  Diagnostics diagnostics;
  double cpu_seconds = 0;
  std::int64_t generations = 0;
  bool continues_file = false;  ///< so that what a user has added to the file it replaces is kept
  std::map<std::string, std::string> labels;  ///< the model's words, for plots; they are only written
};

/// The histograms of K rungs over W = 1 … M + 1, row by row. Without rungs, a file has no /histograms.
struct HistogramTables {
  std::vector<double> theta;
  std::vector<double> log_weight;
  std::vector<std::int64_t> counts;
  int block_count = 0;
  /// One block's counts. Blocks are asked for one at a time, as together they may not fit in memory.
  std::function<std::vector<std::int64_t>(int)> block;
};

}  // namespace morantail
