#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>
#include <set>

#include "config/support.hpp"
#include "morantail/process.hpp"

namespace morantail {
namespace {

class Dice {
 public:
  explicit Dice(std::uint64_t seed) : row_(seed) {}
  std::size_t below(std::size_t count) { return row_.bits() % count; }
  bool one_in(std::size_t count) { return below(count) == 0; }
  double fraction() { return std::ldexp(static_cast<double>((row_.bits() >> 11U) | 1U), -53); }
  const auto& pick(const auto& items) { return items[below(items.size())]; }

 private:
  Row row_;
};

/// A key with some values that are valid in the right company. A % stands for a random number in (0, 1).
struct Choice {
  std::string key;
  std::vector<std::string> values;
};

const std::vector<Choice> choices{
    {"model.population", {"12", "24", "1.2e2"}},
    {"model.offspring",
     {"{law: fixed, count: 3}", "{law: fraction, psi: 0.5, probability: %}",
      "{law: table, weights: {0: 1e-300, 2: %, 3: 1e22}}", "{law: Beta, alpha: %}"}},
    {"model.offspring.law", {"beta"}},
    {"model.offspring.alpha", {"1.5", "%"}},
    {"model.direction", {"forward", "backward"}},
    {"model.sample", {"null", "5"}},
    {"model.selection", {"null", "{carriers: 2, advantage: -%}"}},
    {"model.sizes", {"[]", "[{from: 3, population: 6}, {from: 1e2, population: 48}]"}},
    {"model.demes", {"{count: 1}", "{count: 2, migration: %, layout: ring}"}},
    {"method", {"tempering", "direct", "exact"}},
    {"range", {"{depth: 7}", "{t_max: 30, tails: both}", "{}"}},
    {"range.depth", {"null", "5", "12.5"}},
    {"range.t_max", {"40", "1e2"}},
    {"range.tails", {"right", "both"}},
    {"tempering",
     {"{moves: redraw, start: long, redraw: {parent: 1, offspring: 2, survivors: 3}}",
      "{temperatures: [-%, inf, %], clock: [[1, -%], [9, 1e-7]]}", "{moves: redraw}"}},
    {"tempering.temperatures", {"auto", "[1e-7, -.inf, -%]"}},
    {"tempering.replicas", {"auto", "3"}},
    {"tempering.ladders", {"auto", "4"}},
    {"tempering.redraw", {"auto", "{parent: 4, offspring: 5, survivors: 6}"}},
    {"stop.precision", {"null", "%", "1e-70"}},
    {"stop.sweeps", {"null", "1e18"}},
    {"stop.samples", {"null", "1_000"}},
    {"stop.wall_time", {"%h", "1-12:00:00", "1e-7s", "1e30d"}},
    {"output.path", {"'a: #b'", R"("\t\"\\\x7F\u0085\u03B1")", "'null'", "1e3"}},
    {"output.checkpoint_every", {"%s", "2h"}},
    {"seed", {"null", "0", "9223372036854775807"}},
};

std::string fill(std::string value, Dice& dice) {
  for (std::size_t at = value.find('%'); at != std::string::npos; at = value.find('%')) {
    value.replace(at, 1, fmt::format("{}", dice.fraction()));
  }
  return value;
}

Overrides random_overrides(Dice& dice, bool with_scan) {
  Overrides overrides;
  for (const Choice& choice : choices) {
    if (dice.one_in(5)) overrides.push_back(choice.key + "=" + fill(dice.pick(choice.values), dice));
  }
  for (std::size_t axes = with_scan ? 1 + dice.below(3) : 0; axes > 0; --axes) {
    const Choice& choice = dice.pick(choices);
    std::string list;
    for (const std::string& value : choice.values) list += fill(value, dice) + ", ";
    overrides.push_back(fmt::format("scan.{}=[{}]", choice.key, list));
  }
  return overrides;
}

std::optional<Configuration> try_to_parse(const std::string& text, const Overrides& overrides = {}) {
  try {
    return parse(text, overrides);
  } catch (const InputError&) {
    return {};
  }
}

void expect_round_trips(const Configuration& first) {
  SCOPED_TRACE(first.yaml);
  const Configuration second = parse(first.yaml);
  EXPECT_EQ(second.is_scan, first.is_scan);
  EXPECT_TRUE(first.is_scan || second.warnings.empty());
  ASSERT_EQ(second.tasks.size(), first.tasks.size());
  std::set<std::string> names;
  for (std::size_t i = 0; i < first.tasks.size(); ++i) {
    const Task& task = first.tasks[i];
    EXPECT_EQ(second.tasks[i].settings, task.settings);
    EXPECT_EQ(moran_of(second.tasks[i].settings), moran_of(task.settings));
    EXPECT_EQ(second.tasks[i].name, task.name);
    EXPECT_EQ(parse_recorded(to_yaml(task.settings), "run.h5"), task.settings);
    EXPECT_TRUE(names.insert(task.name).second);
    EXPECT_EQ(task.name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_.+-"), std::string::npos);
  }
}

TEST(Property, WhatCheckPrintsReadsBackTheSame) {
  Dice dice(1);
  for (const bool with_scan : {false, true}) {
    int valid = 0;
    for (int trial = 0; trial < 3000 && !HasFailure(); ++trial) {
      const std::optional<Configuration> read = try_to_parse(minimal, random_overrides(dice, with_scan));
      if (!read) continue;
      expect_round_trips(*read);
      ++valid;
    }
    EXPECT_GT(valid, 300);
  }
}

void mutate(std::string& text, Dice& dice) {
  static const std::vector<std::string> pieces{
      "[",     "]", "{",  "}",  ",", ": ", "- ",  "? ", "\n",   "\t",  "\r",     " ",
      "#",     "'", "\"", "\\", "|", ">",  "&a ", "*a", "<<: ", "!",   "%",      "---\n",
      "...\n", "~", ".",  "0",  "9", "-",  "e99", "_",  "nan",  "inf", "\u2212", "\u00A0"};
  const std::size_t at = dice.below(text.size() + 1);
  switch (dice.below(5)) {
    case 0:
      text.erase(at, 1 + dice.below(20));
      break;
    case 1:
      text.replace(at, 1, 1, static_cast<char>(dice.below(256)));
      break;
    case 2:
      text.insert(dice.below(text.size() + 1), text.substr(at, 30));
      break;
    default:
      text.insert(at, dice.pick(pieces));
  }
}

TEST(Property, AMutatedFileIsReadOrRefused) {
  Dice dice(2);
  int read_count = 0;
  int refused_count = 0;
  while (read_count + refused_count < 10'000 && !HasFailure()) {
    const std::optional<Configuration> clean = try_to_parse(minimal, random_overrides(dice, dice.one_in(2)));
    for (int copy = 0; clean && copy < 20; ++copy) {
      std::string text = clean->yaml;
      for (std::size_t changes = 1 + dice.below(3); changes > 0; --changes) mutate(text, dice);
      SCOPED_TRACE(text);
      const std::optional<Configuration> read = try_to_parse(text);  // any other exception fails the test
      if (read) expect_round_trips(*read);
      ++(read ? read_count : refused_count);
    }
  }
  EXPECT_GT(read_count, 100);
  EXPECT_GT(refused_count, 100);
}

}  // namespace
}  // namespace morantail
