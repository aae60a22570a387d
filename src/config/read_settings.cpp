#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "base/limits.hpp"
#include "config/files.hpp"
#include "config/read.hpp"

namespace morantail::config {
namespace {

constexpr double default_precision = 0.1;
constexpr std::int64_t default_samples = 1'000'000;
constexpr std::int64_t largest_integer = std::numeric_limits<std::int64_t>::max();

double read_depth(const Field& field) {
  static const std::string valid = fmt::format("a number from 1 to {}", limits::depth);
  const double depth = field.number(valid, [](double value) { return value != 0 && value <= limits::depth; });
  if (depth >= 1) return depth;
  const double meant = depth < 0 ? -depth : -std::log10(depth);
  field.refuse_value(valid,
                     fmt::format("the depth counts powers of ten, so for P = 1e-{0:.4g} write depth: {0:.4g}",
                                 meant >= 1 && meant <= limits::depth ? meant : 70));
}

double read_bin(const Field& field, const Settings& settings) {
  if (settings.model->is_whole()) {
    return static_cast<double>(field.long_integer(1, static_cast<std::int64_t>(limits::score), ", or auto"));
  }
  return field.number("a width above 0, or auto",
                      [](double value) { return value >= 1e-300 && std::isfinite(value); });
}

Range read_range(const Field& field, const Settings& settings) {
  const Method method = settings.method;
  const Field section = field.section("{depth: 70}");
  Range range;
  if (section["depth"].given()) range.depth = read_depth(section["depth"]);
  if (section["t_max"].given()) range.t_max = settings.model->read_t_max(section["t_max"], method);
  if (section["bin"].chosen()) range.bin = read_bin(section["bin"], settings);
  if (range.depth && range.t_max) {
    section["t_max"].refuse(fmt::format("contradicts range.depth ({}); give only one of them",
                                        describe(section["depth"].place())));
  }
  if (!range.depth && !range.t_max && method != Method::direct) range.depth = default_depth;
  range.tails = section["tails"].word<Tails>(tails_words);
  return range;
}

Stop read_stop(const Field& field, Method method) {
  const Field section = field.section("{precision: 0.1}");
  Stop stop;
  if (const Field precision = section["precision"]; precision.given()) {
    stop.precision = precision.number("a finite number above 0, such as 0.1",
                                      [](double value) { return value > 0 && std::isfinite(value); });
  }
  if (const Field sweeps = section["sweeps"]; sweeps.given()) {
    if (method == Method::direct) sweeps.refuse("method: direct has no sweeps; give stop.samples instead");
    stop.sweeps = sweeps.long_integer(1, largest_integer);
  }
  if (const Field samples = section["samples"]; samples.given()) {
    if (method == Method::tempering) {
      samples.refuse("is for method: direct; tempering stops on stop.precision or stop.sweeps");
    }
    stop.samples = samples.long_integer(1, largest_integer);
  }
  if (section["wall_time"].given()) stop.wall_seconds = section["wall_time"].seconds();
  return stop;
}

Output read_output(const Field& field) {
  const Field section = field.section("{path: run.h5}");
  Output output;
  if (const Field path = section["path"]; path.given()) {
    constexpr std::string_view valid = "a path on one line, such as run.h5";
    output.path = with_home(path.text(valid));
    if (output.path->empty() || output.path->find_first_of("\n\0", 0, 2) != std::string::npos) {
      path.refuse_value(valid);
    }
  }
  if (section["checkpoint_every"].given()) output.checkpoint_seconds = section["checkpoint_every"].seconds();
  return output;
}

/// Resets what the method doesn't use, and returns its keys. These are no errors, because people try a file
/// with `--set method=exact`.
std::vector<std::string_view> reset_unused(Settings& settings) {
  std::vector<std::string_view> keys;
  const auto reset = [&]<class Value>(std::string_view key, Value& value) {
    if (value != Value{}) keys.push_back(key);
    value = Value{};
  };
  if (settings.method == Method::direct) {
    reset("range.tails", settings.range.tails);
    // A precision is that of P(T >= t_max), so it needs a range.
    if (!settings.range.depth && !settings.range.t_max) reset("stop.precision", settings.stop.precision);
  }
  if (settings.method != Method::tempering) {
    reset("tempering.replicas", settings.tempering.replicas);
    reset("tempering.ladders", settings.tempering.ladders);
  }
  if (settings.method == Method::exact) {
    reset("stop.precision", settings.stop.precision);
    reset("stop.sweeps", settings.stop.sweeps);
    reset("stop.samples", settings.stop.samples);
    reset("stop.wall_time", settings.stop.wall_seconds);
    reset("seed", settings.seed);
  }
  return keys;
}

std::string warn_of_unused(const Field& root, const std::vector<std::string_view>& keys,
                           const Settings& settings) {
  const bool lacks_range =
      settings.method == Method::direct && std::ranges::count(keys, "stop.precision") > 0;
  return fmt::format("{}: {} {} no effect with method: {}{}", describe(root.place()),
                     list_in_words(keys, "and"), keys.size() == 1 ? "has" : "have",
                     word_for(settings.method, method_words), lacks_range ? " and no range" : "");
}

void add_default_stop(Stop& stop, Method method) {
  if (stop.precision) return;
  if (method == Method::tempering && !stop.sweeps) stop.precision = default_precision;
  if (method == Method::direct && !stop.samples) stop.samples = default_samples;
}

}  // namespace

Settings read_settings(const Field& root, const std::optional<std::string>& process, Warnings& warnings) {
  check_names(root);
  Settings settings;
  settings.method = root["method"].word<Method>(method_words);
  if (process) {
    if (root["model"].given())
      root["model"].refuse("a process of your own takes the place of the model; remove it");
    if (settings.method == Method::exact) {
      root["method"].refuse(
          "exact is for the built-in model; a process of your own needs tempering or direct");
    }
  }
  settings.model = process ? UserProcess(*process) : read_model(root["model"], settings.method, warnings);
  settings.range = read_range(root["range"], settings);
  settings.tempering = read_tempering(root["tempering"], settings);
  settings.stop = read_stop(root["stop"], settings.method);
  settings.output = read_output(root["output"]);
  if (root["seed"].given()) settings.seed = root["seed"].long_integer(0, largest_integer);

  const std::vector<std::string_view> unused = reset_unused(settings);
  add_default_stop(settings.stop, settings.method);
  if (!unused.empty()) warnings.push_back(warn_of_unused(root, unused, settings));
  return settings;
}

}  // namespace morantail::config
