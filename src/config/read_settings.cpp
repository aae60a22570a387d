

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

double beta_of(double theta) { return -1 / theta; }

double read_temperature(const Field& field) {
  const double theta = field.number("a temperature other than 0, or inf", [](double value) {
    return value != 0 && std::isfinite(limits::t_max / value);
  });
  return std::isinf(theta) ? std::abs(theta) : theta;
}

std::vector<double> read_temperatures(const Field& field, const Range& range) {
  const std::vector<Field> items = field.list("auto or a list such as [inf, -4, -2.6]");
  if (std::ssize(items) > limits::replicas) {
    field.refuse(
        fmt::format("{} temperatures are past the limit of {} replicas", items.size(), limits::replicas));
  }
  std::vector<double> temperatures;
  for (const Field& item : items) {
    const double theta = read_temperature(item);
    if (std::ranges::count(temperatures, theta) > 0)
      item.refuse(fmt::format("duplicate temperature {}", theta));
    temperatures.push_back(theta);
  }
  std::ranges::stable_sort(temperatures, {}, beta_of);
  if (!range.t_max)
    field.refuse("a list needs range.t_max; with range.depth, leave the temperatures at auto");
  if (range.tails != Tails::right && beta_of(temperatures.front()) >= 0) {
    field.refuse(fmt::format("range.tails: {} needs a positive, finite temperature, which seeks short times",
                             word_for(range.tails, tails_words)));
  }
  return temperatures;
}

std::vector<Knot> read_clock(const Field& field) {
  std::vector<Knot> clock;
  for (const Field& item : field.list("a list of [t, tau] pairs, such as [[1, 0], [50, 20]]")) {
    const std::vector<Field> pair = item.list("a pair [t, tau]");
    if (pair.size() != 2) item.refuse_value("a pair [t, tau]");
    const Knot knot{pair[0].integer(1, std::numeric_limits<int>::max(), " as t"),
                    pair[1].number("a finite number as tau", [](double tau) { return std::isfinite(tau); })};
    if (!clock.empty() && (knot.t <= clock.back().t || knot.tau < clock.back().tau)) {
      item.refuse(fmt::format("t must increase and tau must not fall, but [{}, {}] follows [{}, {}]", knot.t,
                              knot.tau, clock.back().t, clock.back().tau));
    }
    clock.push_back(knot);
  }
  return clock;
}

int read_replicas(const Field& field, const std::vector<double>& temperatures, const Settings& settings) {
  if (temperatures.empty()) {
    const bool both = settings.method == Method::tempering && settings.range.tails == Tails::both;
    return field.integer(both ? 3 : 2, limits::replicas, both ? " (with both tails), or auto" : ", or auto");
  }
  const int replicas = field.integer(1, limits::replicas, ", or auto");
  if (replicas != std::ssize(temperatures)) {
    field.refuse(fmt::format("{} contradicts the list of {} temperatures; leave it out", replicas,
                             temperatures.size()));
  }
  return replicas;
}

void require_tempering(const Field& field, Method method) {
  if (method == Method::tempering) return;
  field.refuse(fmt::format("contradicts method: {}; remove it, or use method: tempering",
                           word_for(method, method_words)));
}

Moves read_moves(const Field& field, const Settings& settings) {
  const auto moves = field.word<Moves>(moves_words);
  if (moves != Moves::redraw) return moves;
  require_tempering(field, settings.method);
  if (settings.model->footprint(settings.request()).redraw_row == 0) {
    field.refuse(
        "redraw changes the individuals of the built-in forward model, which direction: backward, a "
        "coalescent "
        "and a process of your own don't have; use auto");
  }
  return moves;
}

RedrawCounts read_redraw(const Field& field) {
  const Field counts = field.section("{parent: 3, offspring: 3, survivors: 200}, or auto");
  constexpr int most = std::numeric_limits<int>::max();
  return {counts["parent"].integer(1, most), counts["offspring"].integer(1, most),
          counts["survivors"].integer(1, most)};
}

/// `settings` has its model, method and range.
TemperingOptions read_tempering(const Field& field, const Settings& settings) {
  const Field section = field.section("{replicas: 8}");
  TemperingOptions options;
  if (const Field temperatures = section["temperatures"]; temperatures.chosen()) {
    require_tempering(temperatures, settings.method);
    options.temperatures = read_temperatures(temperatures, settings.range);
  }
  if (const Field clock = section["clock"]; clock.given()) {
    if (options.temperatures.empty()) clock.refuse("needs a list in tempering.temperatures");
    options.clock = read_clock(clock);
  }
  if (section["replicas"].chosen()) {
    options.replicas = read_replicas(section["replicas"], options.temperatures, settings);
  }
  if (section["ladders"].chosen())
    options.ladders = section["ladders"].integer(1, limits::ladders, ", or auto");

  options.moves = read_moves(section["moves"], settings);
  if (const Field redraw = section["redraw"]; redraw.chosen() && redraw.filled()) {
    if (options.moves != Moves::redraw) redraw.refuse("needs tempering.moves: redraw");
    options.redraw = read_redraw(redraw);
  }
  options.start = section["start"].word<Start>(start_words);
  if (options.start == Start::long_history) {
    require_tempering(section["start"], settings.method);
    if (options.moves != Moves::redraw) section["start"].refuse("long needs tempering.moves: redraw");
  }
  return options;
}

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
