#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/limits.hpp"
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

}  // namespace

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

}  // namespace morantail::config
