#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "config/keys.hpp"
#include "config/support.hpp"

namespace morantail {
namespace {

std::string with_line_ends(const std::string& text, const std::string& end) {
  std::string changed;
  for (const char c : text) changed += c == '\n' ? end : std::string(1, c);
  return changed;
}

template <class Unit>
std::string bytes_of(const std::basic_string<Unit>& text, bool big_endian) {
  std::string bytes;
  for (const Unit unit : text) {
    for (std::size_t i = 0; i < sizeof(Unit); ++i) {
      bytes += static_cast<char>(unit >> (8 * (big_endian ? sizeof(Unit) - 1 - i : i)));
    }
  }
  return bytes;
}

TEST(Defaults, FillEverythingButTheModel) {
  const Configuration configuration = parse(minimal);
  const Settings expected{.model = MoranModel({.population = 100, .offspring = BetaLaw{1}}),
                          .range = {.depth = 20},
                          .stop = {.precision = 0.1}};
  ASSERT_EQ(configuration.tasks.size(), 1U);
  EXPECT_EQ(configuration.tasks[0].settings, expected);
  EXPECT_EQ(configuration.tasks[0].name, "");
  EXPECT_FALSE(configuration.is_scan);
  EXPECT_TRUE(configuration.warnings.empty());
}

TEST(Defaults, OfTheStopDependOnTheMethodAndOnWhatIsGiven) {
  const std::vector<std::pair<Overrides, Stop>> cases{
      {{"stop.sweeps=50"}, {.sweeps = 50}},
      {{"stop.sweeps=50", "stop.precision=0.2"}, {.precision = 0.2, .sweeps = 50}},
      {{"stop.wall_time=1m"}, {.precision = 0.1, .wall_seconds = 60}},
      {{"method=direct"}, {.samples = 1'000'000}},
      {{"method=direct", "range.depth=3"}, {.samples = 1'000'000}},
      {{"method=direct", "stop.precision=0.2"}, {.samples = 1'000'000}},
      {{"method=direct", "stop.precision=0.2", "range.t_max=9"}, {.precision = 0.2}},
      {{"method=direct", "stop={precision: 0.2, samples: 7}", "range.depth=3"},
       {.precision = 0.2, .samples = 7}},
      {{"method=exact"}, {}},
  };
  for (const auto& [overrides, stop] : cases)
    EXPECT_EQ(settings_of(minimal, overrides).stop, stop) << overrides.back();
  EXPECT_EQ(settings_of(minimal, {"method=direct"}).range, Range{});
}

TEST(Reading, PutsEveryKeyInItsPlace) {
  const Settings read = settings_of(R"(
model:
  population: 12
  offspring: {law: table, weights: {2: 99, 30: 1.5}}
  selection: {carriers: 2, advantage: -0.5}
  sizes: [{from: 40, population: 30}, {from: 45, population: 6}]
  demes: {count: 3, migration: 0.1, layout: ring}
range: {t_max: 400, tails: both}
tempering:
  temperatures: [-2, 5, -inf, -4, 0.5]
  clock: [[1, 0], [9, 2.5]]
  replicas: 5
  ladders: 7
  moves: redraw
  redraw: {parent: 3, offspring: 4, survivors: 200}
  start: long
stop: {precision: 0.05, sweeps: 1000, wall_time: 2h}
output: {path: Run.h5, checkpoint_every: 90s}
seed: 9223372036854775807
)");
  const Settings expected{.model = MoranModel({.population = 12,
                                               .offspring = TableLaw{{{2, 99}, {30, 1.5}}},
                                               .selection = Selection{2, -0.5},
                                               .sizes = {{40, 30}, {45, 6}},
                                               .demes = Demes{3, 0.1, Layout::ring}}),
                          .range = {.t_max = 400, .tails = Tails::both},
                          .tempering = {.temperatures = {0.5, 5, inf, -4, -2},
                                        .clock = {{1, 0}, {9, 2.5}},
                                        .replicas = 5,
                                        .ladders = 7,
                                        .moves = Moves::redraw,
                                        .redraw = RedrawCounts{3, 4, 200},
                                        .start = Start::long_history},
                          .stop = {.precision = 0.05, .sweeps = 1000, .wall_seconds = 7200},
                          .output = {"Run.h5", 90},
                          .seed = 9223372036854775807U};
  EXPECT_EQ(read, expected);
  EXPECT_EQ(moran_of(read), moran_of(expected));
  const Moran sampled{1'000'000'000, FractionLaw{0.3, 1}, Direction::backward, 10};
  EXPECT_EQ(moran_of(settings_of(
                "model: {population: 1e9, offspring: {law: fraction, psi: 0.3}, direction: backward, "
                "sample: 10}")),
            sampled);
}

TEST(Forms, OfAFileReadAsTheCleanOneDoes) {
  const std::vector<std::string> forms{
      "\xEF\xBB\xBF" + minimal,
      "# Gr\xF6\xDF\n" + minimal + "# it's \"open [\n",
      with_line_ends(minimal, "\r\n"),
      with_line_ends(minimal, "\r"),
      with_line_ends(minimal, " \t\n\t\n\t# note\n"),
      minimal + "\x1A",
      "%YAML 1.1\n---\n" + minimal + "...\n",
      "MODEL:\n  Population: 100\n  OffSpring: {LAW: Beta, Alpha: 1}",
      minimal + "Method: TEMPERING\ntempering: {Moves: AUTO}",
      "model:\n  population:\t100\n  offspring: {law: beta, alpha: 1}",
      "model:\n\u00A0\u00A0population:\u00A0100\u00A0\n  offspring: {law: beta, alpha: 1}",
      "{\n\t\"model\":{\"population\":100,\n\t\"offspring\":{\"law\":\"beta\",\"alpha\":1.0}}\n}",
      "model: {population: !!int 100, offspring: {law: !!str beta, alpha: 1}}",
      "model: {<<: {population: 100}, offspring: {<<: [{alpha: 1}, {law: beta, alpha: 0.5}]}}",
      "model: {population: 100, offspring: {law: beta, alpha: 1}, <<: &other {population: 7}}",
      minimal + "tempering: {replicas: &same auto, ladders: *same}",
      minimal + "  selection:\n  sizes: []\n  demes: {}\nrange:\ntempering:\nstop: ~\noutput:\nscan:\n",
  };
  for (const std::string& form : forms) EXPECT_EQ(settings_of(form), settings_of(minimal)) << form;
}

TEST(Forms, OfUnicodeKeepAPath) {
  const Settings expected = settings_of(minimal + "output: {path: \u00E9\u03B1\u2212\U0001F9EC}");
  const std::u16string utf16 =
      std::u16string(minimal.begin(), minimal.end()) + u"output: {path: \u00E9\u03B1\u2212\U0001F9EC}";
  const std::u32string utf32 =
      std::u32string(minimal.begin(), minimal.end()) + U"output: {path: \u00E9\u03B1\u2212\U0001F9EC}";
  EXPECT_EQ(expected.output.path, "\u00E9\u03B1\u2212\U0001F9EC");
  for (const bool big_endian : {false, true}) {
    EXPECT_EQ(settings_of(bytes_of(utf16, big_endian)), expected);
    EXPECT_EQ(settings_of(bytes_of(u"\uFEFF" + utf16, big_endian)), expected);
    EXPECT_EQ(settings_of(bytes_of(U"\uFEFF" + utf32, big_endian)), expected);
  }
}

TEST(Forms, OfAWholeNumberAreExact) {
  const std::vector<std::pair<std::string, std::uint64_t>> cases{
      {"1e6", 1'000'000},
      {"1E+6", 1'000'000},
      {"2.5e3", 2500},
      {"1_000", 1000},
      {"010", 10},
      {"089", 89},
      {"'100'", 100},
      {"\" 100 \"", 100},
      {"+7", 7},
      {"100.0", 100},
      {"1200e-2", 12},
      {"0.0", 0},
      {"9007199254740993", 9007199254740993U},
      {"9.007199254740993e15", 9007199254740993U},
  };
  for (const auto& [text, seed] : cases) EXPECT_EQ(settings_of(minimal, {"seed=" + text}).seed, seed) << text;
}

TEST(Forms, OfATemperature) {
  const std::vector<std::pair<std::string, double>> cases{
      {"inf", inf},        {".inf", inf},       {".Inf", inf},       {"-.INF", inf},
      {"Infinity", inf},   {"\u221E", inf},     {"-.5", -0.5},       {"'-2.5'", -2.5},
      {"\u22122.5", -2.5}, {"\u20132.5", -2.5}, {"25e\u22121", 2.5}, {"1_0.5", 10.5},
  };
  for (const auto& [text, theta] : cases) {
    const Settings read = settings_of(minimal, {"range.t_max=50", "tempering.temperatures=[" + text + "]"});
    EXPECT_EQ(read.tempering.temperatures, std::vector{theta}) << text;
  }
}

TEST(Forms, OfADuration) {
  const std::vector<std::pair<std::string, double>> cases{
      {"90s", 90},        {"30m", 1800},    {"2H", 7200},      {"1.5h", 5400},       {"1h30m", 5400},
      {"2 days", 172800}, {"10 min", 600},  {"500ms", 0.5},    {"1:30:00", 5400},    {"1-12:00:00", 129600},
      {"59:30", 3570},    {"1-12", 129600}, {"0-01:30", 5400}, {"48:00:00", 172800},
  };
  for (const auto& [text, seconds] : cases) {
    EXPECT_EQ(settings_of(minimal, {"stop.wall_time=" + text}).stop.wall_seconds, seconds) << text;
  }
}

TEST(Forms, OfAPathStayText) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"it's [1].h5", "it's [1].h5"}, {"a#b # note", "a#b"}, {"'a # ''b'''", "a # 'b'"},
      {R"("a \" # b")", "a \" # b"},  {"010", "010"},        {">-\n    a # 'b\n    c\nseed: 1", "a # 'b c"},
  };
  for (const auto& [text, path] : cases) {
    EXPECT_EQ(settings_of(std::string(minimal).append("output:\n  path: ").append(text)).output.path, path);
  }
}

TEST(Override, AddsReplacesAndRemoves) {
  const std::string file = minimal + "range: {depth: 30}\ntempering: {redraw: auto}\nseed: 4";
  const std::vector<std::pair<Overrides, std::string>> cases{
      {{"seed=null", "range=~"}, minimal},
      {{"Seed = 5", "seed=6", "stop.sweeps=null"}, minimal + "range: {depth: 30}\nseed: 6"},
      {{"range.t_max=50", "seed=null"}, minimal + "range: {t_max: 50}"},
      {{"model.offspring.law=BETA"}, file},
      {{"model.offspring.count=3", "model.offspring.law=fixed"},
       "{model: {population: 100, offspring: {law: fixed, count: 3}}, range: {depth: 30}, seed: 4}"},
      {{"model.offspring={law: table, weights: {2: 1}}", "model.offspring.weights.9=2"},
       "{model: {population: 100, offspring: {law: table, weights: {2: 1, 9: 2}}}, range: {depth: 30}, seed: "
       "4}"},
      {{"tempering.moves=redraw", "tempering.redraw.parent=1", "tempering.redraw.offspring=2",
        "tempering.redraw.survivors=3", "range=null", "seed=null"},
       minimal + "tempering: {moves: redraw, redraw: {parent: 1, offspring: 2, survivors: 3}}"},
  };
  for (const auto& [overrides, same] : cases) EXPECT_EQ(settings_of(file, overrides), settings_of(same));
  EXPECT_EQ(settings_of(minimal + "range: {t_max: 50}", {"range.depth=9"}).range, Range{.depth = 9});
  EXPECT_EQ(settings_of("", {"model.population=100", "model.offspring={law: beta, alpha: 1}"}),
            settings_of(minimal));
}

TEST(Override, LeavesTheOtherUsesOfAnAnchorAlone) {
  const Settings read = settings_of(minimal + "range: &none {}\nstop: *none", {"stop.sweeps=5"});
  EXPECT_EQ(read, settings_of(minimal + "stop: {sweeps: 5}"));
}

TEST(Warning, NamesWhatTheMethodDoesNotUse) {
  const std::string file =
      minimal + "range: {tails: both}\ntempering: {ladders: 2}\nstop: {precision: 0.2}\nseed: 1";
  const Configuration exact = parse(file, {"method=exact"});
  EXPECT_EQ(
      exact.warnings,
      Overrides{"run.yaml: tempering.ladders, stop.precision and seed have no effect with method: exact"});
  EXPECT_EQ(exact.tasks[0].settings, settings_of(minimal + "method: exact\nrange: {tails: both}"));
  const Configuration direct = parse(file, {"method=direct", "range.depth=3"});
  EXPECT_EQ(direct.warnings,
            Overrides{"run.yaml: range.tails and tempering.ladders have no effect with method: direct"});
  EXPECT_EQ(direct.tasks[0].settings.range.tails, Tails::right);
  EXPECT_FALSE(direct.tasks[0].settings.tempering.ladders);
}

TEST(Reach, AllowsWhatFits) {
  const std::string moran = "model: {population: 1000, offspring: {law: fixed, count: 2}}";
  EXPECT_NO_THROW(parse(moran, {"range.t_max=1e6"}));
  EXPECT_NO_THROW(parse(moran, {"method=direct"}));
  EXPECT_NO_THROW(parse(moran, {"model.population=500", "range.depth=3.4"}));
  EXPECT_NO_THROW(parse(moran, {"model.offspring.count=1000", "range.t_max=1e6"}));
  EXPECT_NO_THROW(parse(minimal, {"range.depth=1000"}));
  EXPECT_NO_THROW(parse(minimal, {"model.population=201", "model.offspring.alpha=1.994", "range.t_max=400"}));
  EXPECT_NO_THROW(parse(minimal, {"method=exact", "range.t_max=1e6"}));
}

const std::filesystem::path source_dir = MORANTAIL_SOURCE_DIR;

TEST(Examples, AllReadWithoutWarnings) {
  int count = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(source_dir / "configs")) {
    if (entry.path().extension() != ".yaml") continue;
    EXPECT_EQ(read_configuration(entry.path(), {}).warnings, Overrides{}) << entry.path();
    ++count;
  }
  EXPECT_GE(count, 14);
}

TEST(Examples, ReferenceShowsTheDefaults) {
  EXPECT_EQ(read_configuration(source_dir / "configs/reference.yaml", {}).tasks.at(0).settings,
            settings_of(minimal));
}

TEST(Examples, ReferenceAndManualNameEveryKey) {
  std::ostringstream reference;
  std::ostringstream manual;
  reference << std::ifstream(source_dir / "configs/reference.yaml").rdbuf();
  manual << std::ifstream(source_dir / "docs/configuration.md").rdbuf();
  for (const std::string_view key : config::all_keys()) {
    const std::string name(yaml::last_part(key));
    EXPECT_NE(reference.str().find(name + ":"), std::string::npos) << key;
    const bool is_in_list = key.find("[]") != std::string_view::npos;
    EXPECT_NE(manual.str().find(name + (is_in_list ? ":" : "`")), std::string::npos) << key;
  }
}

}  // namespace
}  // namespace morantail
