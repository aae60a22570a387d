#pragma once

#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <set>
#include <string>
#include <tuple>

#include "format/result_file.hpp"

/// A scratch folder, and contents for a file that use every field.
namespace morantail::example {

class Folder {
 public:
  Folder() {
    std::string name = (std::filesystem::temp_directory_path() / "morantail test XXXXXX").string();
    if (::mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make " + name);
    path_ = name;
  }
  ~Folder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;
  Folder(Folder&&) = delete;
  Folder& operator=(Folder&&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }

  [[nodiscard]] std::set<std::string> names() const {
    std::set<std::string> names;
    for (const auto& entry : std::filesystem::directory_iterator(path_))
      names.insert(entry.path().filename());
    return names;
  }

 private:
  std::filesystem::path path_;
};

inline std::string contents_of(const std::filesystem::path& path) {
  std::string contents(std::filesystem::file_size(path), '\0');
  std::ifstream(path, std::ios::binary).read(contents.data(), static_cast<std::streamsize>(contents.size()));
  return contents;
}

inline void put(const std::filesystem::path& path, const std::string& contents) {
  std::filesystem::remove(path);  // some file systems flush a file that is truncated and written again
  std::ofstream(path, std::ios::binary) << contents;
}

/// What `act` throws, or nothing.
template <class Error>
std::string message_of(const auto& act) {
  try {
    act();
  } catch (const Error& error) {
    return error.what();
  }
  return "";
}

inline auto fields_of(const Report& report) {
  const Result& r = report.result;
  const Diagnostics& d = report.diagnostics;
  return std::tie(report.version, report.status, report.config, report.merged_from, report.ladder,
                  report.cpu_seconds, report.generations, r.axis, r.recorder, r.decay_rate.value,
                  r.decay_rate.error, r.rarest_start, r.log10_p.value, r.log10_p.error,
                  r.log10_survival.value, r.log10_survival.error, r.log10_cdf.value, r.log10_cdf.error,
                  r.recorded.value, r.recorded.error, r.scatter, r.mean.value, r.mean.error, r.delta.value,
                  r.delta.error, r.fit_from, r.fit_to, r.precision, r.problems, r.notes, d.sweeps,
                  d.round_trips, d.swap_acceptance, d.move_acceptance, d.autocorrelation_time,
                  d.moves_per_sweep, d.redraw_counts, d.tuning_moves, d.trace_move, d.trace);
}

inline bool same(const Report& a, const Report& b) { return fields_of(a) == fields_of(b); }

inline Curve curve(int t_max, double slope) {
  Curve curve;
  for (int t = 1; t <= t_max; ++t) {
    curve.value.push_back(slope * t);
    curve.error.push_back(0.001 * t);
  }
  return curve;
}

inline Report report(int t_max = 20) {
  Report report;
  report.version = "1.2.3";
  report.status = Status::finished;
  report.config = "model: {population: 10, offspring: {law: beta, alpha: 1}}  # α\nseed: 1\n";
  report.merged_from = {"seed: 1\n", "seed: 22  # δ\n"};
  report.ladder = "tempering:\n  temperatures: [.inf, -4, -2.5]\n";
  report.cpu_seconds = 1.5;
  report.generations = 5'000'000'000;
  report.result = {.axis = {t_max},
                   .log10_p = curve(t_max, -0.3),
                   .log10_survival = curve(t_max, -0.2),
                   .log10_cdf = curve(t_max, -0.1),
                   .leave_one_out = {},
                   .recorder = "offspring",
                   .recorded = curve(t_max, 2),
                   .scatter = {{3, 4.5}, {7, 2.25}, {9, 1}},
                   .mean = {6.25, 0.03},
                   .delta = {0.6667, 0.0004},
                   .decay_rate = {0.4054, 0.0006},
                   .fit_from = 8,
                   .fit_to = static_cast<double>(t_max),
                   .rarest_start = 1e-7,
                   .precision = 0.09,
                   .problems = {"rungs 1 and 2 do not overlap", "rung 2 is stuck"},
                   .notes = {"δ is rough"}};
  report.diagnostics = {.sweeps = 4096,
                        .round_trips = {3, 170},
                        .swap_acceptance = {0.5, 0.25},
                        .move_acceptance = {1, 0.75, 0.5},
                        .autocorrelation_time = {0.5, 2, 8},
                        .moves_per_sweep = {10, 20, 30},
                        .redraw_counts = {{1, 2, 3}, {4, 5, 6}, {7, 8, 9}},
                        .tuning_moves = {100, 200, 300},
                        .trace_move = {0, 1},
                        .trace = {{1, 2}, {3, 4}, {5, 0}}};
  return report;
}

inline HistogramTables histograms(int t_max = 20, std::size_t rungs = 3, int blocks = 4) {
  const std::size_t size = rungs * static_cast<std::size_t>(t_max + 1);
  const auto block = [size](int index) {
    std::vector<std::int64_t> counts(size);
    for (std::size_t i = 0; i < size; ++i) counts[i] = static_cast<std::int64_t>(i % 97) + index;
    return counts;
  };
  return {std::vector(rungs, -2.5), std::vector(size, 0.5), block(1000), blocks, block};
}

inline Record checkpoint() {
  return {{"kernel", std::vector<std::string>{"forward", "", "δ"}},
          {"plan/temperatures", std::vector{infinity, -2.5}},
          {"plan/clock/knots", std::vector<double>{}},
          {"plan/names", std::vector<std::string>{}},
          {"walkers/keys", std::vector<std::uint64_t>{0, ~std::uint64_t{0}}},
          {"walkers/lengths", std::vector<std::int64_t>{-1, 5'000'000'000}}};
}

inline void write(const std::filesystem::path& path) {
  write_result_file(path, report(), histograms(), checkpoint());
}

}  // namespace morantail::example
