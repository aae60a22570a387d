#include <fmt/format.h>
#include <gtest/gtest.h>

#include "config/support.hpp"

namespace morantail {
namespace {

struct Refusal {
  std::string input;
  std::string start;  ///< of the message
  std::string cause;  ///< anywhere in it
};

void expect_message(const std::string& message, const std::string& start, const std::string& cause) {
  EXPECT_TRUE(message.starts_with(start) && message.find(cause) != std::string::npos &&
              message.find('\n') == std::string::npos && message.size() < 400)
      << "expected '" << start << "' and '" << cause << "' in the short line: " << message;
}

/// Each input follows `before` in a file.
void expect_refusals(const std::string& before, const std::vector<Refusal>& refusals) {
  for (const Refusal& refusal : refusals) {
    expect_message(refusal_of([&] { parse(before + refusal.input); }), "run.yaml" + refusal.start,
                   refusal.cause);
  }
}

std::string alias_bomb() {
  std::string text = "a0: &a0 [x, x]\n";
  for (int i = 1; i < 30; ++i) {
    const std::string name = fmt::format("a{}", i);
    const std::string previous = fmt::format("*a{}", i - 1);
    text.append(name)
        .append(": &")
        .append(name)
        .append(" [")
        .append(previous)
        .append(", ")
        .append(previous)
        .append("]\n");
  }
  return text;
}

TEST(Refusal, OfBrokenText) {
  expect_refusals(
      "", {
              {"", ": model: missing", "population"},
              {"just words", ": expected keys and values", "'just words'"},
              {"model:\n\tpopulation: 100", ":2:", "a tab"},
              {", a", ":1:", "not valid YAML"},
              {"```yaml\nseed: 1", ":1:", "Markdown"},
              {"\x89HDF\r\n", ":", "HDF5"},
              {"\xFF\xFEm", ":", "damaged"},
              {std::string(1'000'001, '#'), ":", "limit of 1 MB"},
              {std::string(900'000, '['), ":1:", "32 levels"},
              {"- - - - - - - - - - - - - - - - - - - - - - - - - - - - - - - - - 1", ":1:", "32 levels"},
              {"a: &a [[[[[[[[[[[[[[[[1]]]]]]]]]]]]]]]]\nb: [[[[[[[[[[[[[[[[*a]]]]]]]]]]]]]]]]",
               ":2:", "32 levels"},
              {alias_bomb(), ":17:", "alias"},
          });
  expect_refusals(minimal, {
                               {"---\nseed: 1", ":4:", "second document"},
                               {"...\nseed: 1", ":5:", "second document"},
                               {"seed: 1\nSeed: 2", ":5: duplicate key 'seed'", "line 4"},
                               {"stop: &a {<<: *a}", ":4:", "alias loop"},
                               {"seed: *nowhere", ":4:", "anchor"},
                               {"stop: {<<: 3}", ":4:", "<< takes a map"},
                               {"output:\n  path: \"run.h5\nseed: 1", ":5:", "quote \" is never closed"},
                               {"range: {depth: 3\nseed: 1", ":4:", "bracket { is never closed"},
                               {"output: {path: r\xE9sultat}", ":4:", "0xE9 is not UTF-8"},
                               {"seed: 1\u200B", ":4:", "U+200B"},
                               {"seed: !mine 1", ":4:", "tag '!mine'"},
                               {"[a]: 1", ":4:", "a key must be a name"},
                               {"range:\n  depth:70", ":4: range:", "a colon and a space"},
                               {"range: {depth:70}", ":4: unknown key", "a colon and a space"},
                           });
}

TEST(Refusal, OfUnknownKeys) {
  expect_refusals(minimal,
                  {
                      {"  popultion: 3", ":4: unknown key 'model.popultion'", "did you mean 'population'?"},
                      {"range: {tmax: 3}", ":4: unknown key 'range.tmax'",
                       "'t_max'? Valid in range are depth, t_max, bin and tails"},
                      {"depth: 70", ":4:", "did you mean range.depth?"},
                      {"  seed: 1", ":4:", "seed at the top level"},
                      {"range.depth: 70", ":4:", "dotted keys"},
                      {"  sizes: [{form: 3, population: 5}]", ":4:", "'from'"},
                      {"process: walk", ":4: process:", "own C++ process"},
                  });
}

TEST(Refusal, OfBadValues) {
  expect_refusals(minimal,
                  {
                      {"seed:\n\nmethod: direct", ":4: seed:", "an empty value"},
                      {"seed: -1", ":4: seed:", "from 0 to 9223372036854775807"},
                      {"seed: 9223372036854775808", ":4: seed:", "whole number"},
                      {"seed: 1.00000000000000000001", ":4: seed:", "whole number"},
                      {"seed: 0x10", ":4: seed:", "not '0x10'"},
                      {"seed: [1]", ":4: seed:", "a list"},
                      {"method: wham", ":4: method:", "tempering, direct or exact"},
                      {"range: {depth: 1e-70}", ":4: range.depth:", "write depth: 70"},
                      {"range: {depth: -50}", ":4: range.depth:", "write depth: 50"},
                      {"range: {depth: 1001}", ":4: range.depth:", "1 to 1000"},
                      {"range: {t_max: 1000001}", ":4: range.t_max:", "1 to 1000000"},
                      {"stop: {precision: 0}", ":4: stop.precision:", "above 0"},
                      {"stop: {precision: .nan}", ":4: stop.precision:", "NaN"},
                      {"stop: {precision: 1e-400}", ":4: stop.precision:", "too small"},
                      {"stop: {sweeps: 100.000}", ":4: stop.sweeps:", "thousands"},
                      {"stop: {wall_time: 90}", ":4: stop.wall_time:", "the unit is missing"},
                      {"stop: {wall_time: 1h30}", ":4: stop.wall_time:", "a duration"},
                      {"stop: {wall_time: -5m}", ":4: stop.wall_time:", "above zero"},
                      {"output: {checkpoint_every: 0s}", ":4: output.checkpoint_every:", "above zero"},
                      {"output: {path: ''}", ":4: output.path:", "a path"},
                      {R"(output: {path: "a\0b"})", ":4: output.path:", "a path"},
                      {"tempering: {replicas: 257}", ":4: tempering.replicas:", "2 to 256, or auto"},
                      {"tempering: {ladders: 0}", ":4: tempering.ladders:", "or auto"},
                  });
}

TEST(Refusal, OfDecimalCommas) {
  expect_refusals(minimal,
                  {
                      {"stop:\n  precision: 0,1", ":5: stop.precision:", "decimal comma"},
                      {"stop: {precision: 0,1}", ":4:", "write 0.1"},
                      {"tempering: {temperatures: [inf,-2,5]}", ":4:", "write -2.5"},
                      {"scan: {model.offspring.alpha: [1, 1,5]}", ":4:", "write 1.5"},
                      {"scan: {model.selection.advantage: [0,5]}", ":4:", "write 0.5"},
                      {"scan: {model.offspring.alpha: [1,5]}", ":4: model.offspring.alpha:", "decimal comma"},
                      {"scan: {stop.sweeps: [10,000]}", ":4:", "'10,000'"},
                  });
}

TEST(Refusal, OfBadOffspringLaws) {
  expect_refusals(
      "model:\n  population: 100\n  offspring: ",
      {
          {"", ":3: model.offspring:", "an empty value"},
          {"beta", ":3: model.offspring:", "{law: beta, alpha: 1}"},
          {"{alpha: 1}", ":3: model.offspring.law: missing", "beta, fixed, fraction or table"},
          {"{law: beta}", ":3: model.offspring.alpha: missing", "0 < alpha < 2"},
          {"{law: beta, alpha: 0}", ":3: model.offspring.alpha:", "{law: fixed, count: 2}"},
          {"{law: beta, alpha: 2}", ":3: model.offspring.alpha:", "{law: fixed, count: 100}"},
          {"{law: beta, alpha: NaN}", ":3: model.offspring.alpha:", "NaN is never valid"},
          {"{law: beta, alpha: 1, count: 2}", ":3: model.offspring.count:", "belongs to law: fixed"},
          {"{law: fixed, count: 101}", ":3: model.offspring.count:", "0 to 100"},
          {"{law: fixed, count: 1}", ":3: model.offspring:", "never fix"},
          {"{law: fraction, psi: 0}", ":3: model.offspring.psi:", "0 < psi <= 1"},
          {"{law: fraction, psi: 0.01}", ":3: model.offspring:", "never fix"},
          {"{law: fraction, psi: 1, probability: 2}", ":3: model.offspring.probability:", "0 to 1"},
          {"{law: table, weights: [1, 2]}", ":3: model.offspring.weights:", "{2: 99, 30: 1}"},
          {"{law: table, weights: {101: 1}}", ":3: model.offspring.weights:", "0 to 100"},
          {"{law: table, weights: {2: -1}}", ":3: model.offspring.weights.2:", "0 or more"},
          {"{law: table, weights: {2: 1, 02: 1}}", ":3:", "duplicate key 2"},
          {"{law: table, weights: {2: 0}}", ":3:", "all weights are 0"},
          {"{law: table, weights: {2: 1e308, 3: 1e308}}", ":3:", "scale them down"},
          {"{law: table, weights: {1: 1, 2: 0}}", ":3:", "never fix"},
      });
}

TEST(Refusal, OfBadModels) {
  expect_refusals(
      "model:\n  offspring: {law: beta, alpha: 1}\n  population: ",
      {
          {"1", ":3: model.population:", "from 2"},
          {"10.5", ":3: model.population:", "whole number"},
          {"1000001", ":3: model.population:", "direction: backward"},
          {"1000000001\n  direction: backward", ":3: model.population:", "to 1000000000"},
          {"1000001\nmethod: exact", ":3: model.population:", "to 1000000 lineages"},
          {"6000\n  sample: 5001\n  selection: {carriers: 1, advantage: 1}\nmethod: exact",
           ":5: model.selection:", "model.sample"},
          {"5001\n  selection: {carriers: 1, advantage: 1}\nmethod: exact", ":1: model:", "to 5000"},
          {"3000\n  selection: {carriers: 1, advantage: 1}\nmethod: exact", ":1: model:", "minutes"},
          {"100\n  demes: {count: 10, migration: 1}\nmethod: exact", ":1: model:", "memory"},
      });
  expect_refusals(
      minimal,
      {
          {"  sample: 10", ":4: model.sample:", "backward"},
          {"  sample: 101\nmethod: exact", ":4: model.sample:", "2 to 100"},
          {"  selection: {carriers: 101, advantage: 1}", ":4: model.selection.carriers:", "0 to 100"},
          {"  selection: {carriers: 1, advantage: -1}", ":4: model.selection.advantage:", "above -1"},
          {"  demes: {count: 1}\n  direction: backward", ":4: model.demes:", "neutral"},
          {"  demes: {count: 3, migration: 1}", ":4: model.demes.count:", "don't divide"},
          {"  demes: {count: 2}", ":4: model.demes.migration: missing", "above 0"},
          {"  demes: {count: 2, migration: 0}", ":4: model.demes.migration:", "no migration"},
          {"  demes: {count: 100, migration: 1}", ":3: model.offspring:", "in one deme"},
          {"  demes: {count: 2, migration: 1}\n  sizes: [{from: 3, population: 5}]",
           ":5: model.sizes[].population:", "don't divide"},
          {"  sizes:\n  - {from: 3, population: 5}\n  - {from: 3, population: 6}",
           ":6: model.sizes[].from:", "increase"},
          {"  sizes: [{from: 3, population: 2e6}]", ":4: model.sizes[].population:", "2 to 1000000"},
      });
}

TEST(Refusal, OfContradictions) {
  expect_refusals(
      minimal,
      {
          {"range:\n  depth: 9\n  t_max: 9", ":6: range.t_max:", "range.depth (run.yaml:5)"},
          {"stop: {samples: 9}", ":4: stop.samples:", "method: direct"},
          {"stop: {sweeps: 9}\nmethod: direct", ":4: stop.sweeps:", "stop.samples"},
          {"tempering: {temperatures: [inf]}", ":4: tempering.temperatures:", "needs range.t_max"},
          {"tempering: {replicas: 2}\nrange: {tails: both}", ":4: tempering.replicas:", "from 3"},
          {"tempering: {clock: [[1, 0]]}", ":4: tempering.clock:", "tempering.temperatures"},
          {"tempering: {start: long}", ":4: tempering.start:", "moves: redraw"},
          {"tempering: {start: long}\nmethod: exact", ":4: tempering.start:", "contradicts method: exact"},
          {"tempering: {moves: redraw}\nmethod: direct",
           ":4: tempering.moves:", "contradicts method: direct"},
          {"  direction: backward\ntempering: {moves: redraw}", ":5: tempering.moves:", "backward"},
          {"tempering: {redraw: {parent: 1}}", ":4: tempering.redraw:", "moves: redraw"},
          {"tempering: {moves: redraw, redraw: {parent: 1}}", ":4: tempering.redraw.offspring:", "missing"},
      });
}

TEST(Refusal, OfBadLadders) {
  expect_refusals(minimal + "range:\n  t_max: 50\ntempering:\n  temperatures: ",
                  {
                      {"[]", ":7:", "an empty list"},
                      {"-4", ":7:", "auto or a list"},
                      {"[inf, 0]", ":7:", "other than 0"},
                      {"[inf, nan]", ":7:", "NaN"},
                      {"\n  - inf\n  - -.inf", ":9:", "duplicate temperature"},
                      {counting_list(1, 257), ":7:", "limit of 256"},
                      {"[inf]\nmethod: direct", ":7:", "contradicts method: direct"},
                      {"[inf, -4]\n  replicas: 3", ":8: tempering.replicas:", "list of 2"},
                      {"[inf]\n  clock: []", ":8: tempering.clock:", "[t, tau]"},
                      {"[inf]\n  clock: [[1, 2, 3]]", ":8:", "a pair"},
                      {"[inf]\n  clock: [[0, 0]]", ":8:", "from 1"},
                      {"[inf]\n  clock: [[1, inf]]", ":8:", "finite"},
                      {"[inf]\n  clock: [[1, 0], [1, 1]]", ":8:", "t must increase"},
                      {"[inf]\n  clock: [[1, 1], [2, 0]]", ":8:", "tau must not fall"},
                  });
  expect_refusals(
      minimal, {{"range: {t_max: 9, tails: both}\ntempering: {temperatures: [inf, -4]}", ":5:", "positive"}});
}

TEST(Refusal, OfRunsOutOfReach) {
  // Moran's tail falls by 2 / (N (N − 1) ln 10) powers of ten a generation, and that of alpha = 1 by
  // log10(3/2).
  expect_refusals(
      "model:\n  offspring: {law: fixed, count: 2}\n  population: ",
      {
          {"500\nrange: {depth: 3.5}", ":4: range.depth:", "a depth up to 3.4 would fit"},
          {"5000", ": range.depth:", "no depth would fit"},
          {"1e9\n  sample: 2\nmethod: exact", ": range.depth:", "a depth up to 7.5 would fit"},
          {"2000\n  sizes: [{from: 9, population: 1000}]\nmethod: exact", ": range.depth:", "at most 0.869"},
          {"2000\nmethod: direct", ":1: model:", "t_max limit"},
      });
  expect_refusals(minimal, {{"range: {t_max: 7000}", ":4: range.t_max:", "a t_max up to 5678 would fit"}});
}

TEST(Refusal, OfBadScans) {
  expect_refusals(
      minimal + "scan:\n  ",
      {
          {"[1, 2]", ":4: scan:", "lists by key"},
          {"seed: 1", ":5: scan.seed:", "a list of values"},
          {"seed: []", ":5: scan.seed:", "an empty list"},
          {"alpha: [1]", ":5:", "model.offspring.alpha"},
          {"model.population: [100, 1e2]", ":5:", "duplicate value 100"},
          {"model.offspring: [{law: beta, alpha: 1}, {alpha: 1.0, law: Beta}]", ":5:", "duplicate value"},
          {"model.population:\n  - 5\n  - 1", ":7: model.population:", "task 1 of the scan, population1"},
          {"model.offspring.weights./x: [null]", ":5:", "unknown key"},
          {"output.path: [a, b]", ":5:", "can't be scanned"},
          {"stop.wall_time: [1h]", ":5:", "can't be scanned"},
          {"range: [{depth: 3}]\n  range.tails: [both]", ":6:", "overlaps range"},
          {"range.depth: [3]\n  range.t_max: [9]", ":6:", "contradicts range.depth"},
          {"seed: " + counting_list(0, 10'001), ":5:", "limit of 10000"},
          {"seed: " + counting_list(0, 101) + "\n  stop.sweeps: " + counting_list(1, 100),
           ":6:", "10100 tasks"},
          {"seed: " + counting_list(0, 10'000) + "\ntempering: {temperatures: " + counting_list(1, 256) + "}",
           ":5:", "split the scan"},
      });
}

TEST(Refusal, OfAnOverrideNamesIt) {
  const std::vector<Refusal> refusals{
      {"seed", "", "KEY=VALUE"},
      {"seed=", "", "KEY=null"},
      {"=1", "", "unknown key"},
      {"sed=null", "", "did you mean 'seed'?"},
      {"model.population=1", "model.population:", "from 2"},
      {"model.offspring={law: beta, alpha: 2}", "model.offspring.alpha:", "law: fixed"},
      {"model.sizes.0.from=3", "", "as a whole"},
      {"model.sizes=[{from: 3", "", "never closed"},
      {"output.path=run #1.h5", "", "quotes"},
      {"scan.sed=[1]", "", "did you mean 'seed'?"},
      {"range.tails=both", "", "the scan replaces range"},
  };
  for (const Refusal& refusal : refusals) {
    expect_message(refusal_of([&] { parse(minimal + "scan: {range: [{depth: 3}]}", {refusal.input}); }),
                   "--set " + refusal.input + ": " + refusal.start, refusal.cause);
  }
  expect_message(refusal_of([] {
                   parse(minimal, {"range.depth=3", "range.t_max=9"});
                 }),
                 "--set range.t_max=9:", "--set range.depth=3");
  expect_message(refusal_of([] { parse(minimal + "range: 70", {"range.depth=3"}); }),
                 "--set range.depth=3:", "range holds no keys");
}

TEST(Refusal, OfWhatIsNoFile) {
  const std::string folder = MORANTAIL_SOURCE_DIR "/configs";
  expect_message(refusal_of([&] { read_configuration(folder, {}); }), folder, "a folder");
  expect_message(refusal_of([&] { read_configuration(folder + "/absent.yaml", {}); }), folder,
                 "No such file");
}

}  // namespace
}  // namespace morantail
