#include "families/coalescent/demes.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "config/files.hpp"
#include "families/coalescent/kernel.hpp"
#include "support.hpp"

namespace morantail {
namespace {

const std::string valley = R"(description: Two valleys and a town, after Müller
time_units: years
generation_time: 20
defaults:
  epoch: {start_size: 500}
  pulse: {dest: Town}
demes:
  - {name: root, epochs: [{end_time: 8000}]}
  - {name: North, ancestors: [root], epochs: [{end_time: 2000}, {end_size: 900}]}
  - name: north
    ancestors: [root]
    defaults: {epoch: {start_size: 70, size_function: linear}}
    epochs: [{end_size: 30}]
  - {name: Town, ancestors: [North, north], proportions: [0.25, 0.75], start_time: 400}
migrations:
  - {demes: [North, north], rate: 1e-3, end_time: 100}
pulses:
  - {sources: [north], proportions: [0.1], time: 40}
  - {sources: [North, north], proportions: [0.2, 0.3], time: 200}
)";

const Demography resolved_valley{
    .demes = {{"root", {{forever, 400, 500, 500}}},
              {"North", {{400, 100, 500, 500}, {100, 0, 500, 900, SizeFunction::exponential}}, {{0, 1}}},
              {"north", {{400, 0, 70, 30, SizeFunction::linear}}, {{0, 1}}},
              {"Town", {{20, 0, 500, 500}}, {{1, 0.25}, {2, 0.75}}}},
    .migrations = {{1, 2, 1e-3, 400, 5}, {2, 1, 1e-3, 400, 5}},
    .pulses = {{{{1, 0.2}, {2, 0.3}}, 3, 10}, {{{2, 0.1}}, 3, 2}}};

Demography demography_of(const std::string& bytes) {
  const yaml::Place place = yaml::whole_file("m.yaml");
  const yaml::Tree tree = config::parse_demes_file(bytes, place);
  return read_demes_model({tree.get(), "", at_line(place, 1)}).demography;
}

std::string edited(std::string text, std::string_view from, std::string_view to) {
  return text.replace(text.find(from), from.size(), to);
}

std::string inline_model(const std::string& demography, const std::string& sample) {
  return fmt::format("model:\n  coalescent: kingman\n  demography: {}\n  sample: {}\n", demography, sample);
}

TEST(Demes, ResolvesDefaultsUnitsAndOrderHoweverItIsSaved) {
  const std::string latin1 = edited(valley, "ü", "\xFC");
  const std::string escaped = edited(valley, "time_units", "doi: [\"\\ud83e\\uddec\"]\ntime_units");
  std::string utf16 = "\xFF\xFE";
  std::string windows = "\xEF\xBB\xBF";
  for (const char c : latin1) utf16 += {c, '\0'};
  for (const char c : valley) windows += c == '\n' ? "\r\n" : std::string(1, c);
  for (const std::string& bytes : {valley, latin1, escaped, utf16, windows})
    EXPECT_EQ(demography_of(bytes), resolved_valley);
}

TEST(Demes, MetadataMayBeAnyYaml) {
  for (const std::string metadata :
       {"{ids: [0,5], more: [1, 2,50], at: {x: 1,5}}", "{1: a, '1': b, null: c, [1, 2]: d}",
        "{day: !!timestamp 2020-01-01, ok: !!bool yes, <<: 3}"}) {
    const std::string entry = "metadata: " + metadata;
    EXPECT_EQ(demography_of(valley + entry), resolved_valley);
    const std::string model = demes_text(resolved_valley).insert(1, entry + ", ");
    EXPECT_NO_THROW(parse(inline_model(model, "{North: 2}")));
  }
}

TEST(Demes, RefusesWithLineAndCause) {
  for (const auto& [from, to, start, cause] : std::vector<std::array<std::string, 4>>{
           {"generation_time: 20", "", "1: generation_time", "missing"},
           {"years", "generations", "3: generation_time", "expected 1"},
           {"time_units", "Time_units", "2: unknown key", "time_units"},
           {"start_size: 500", "start_size: -5", "5: defaults.epoch.start_size", "above 0"},
           {"start_size: 500", "start_size: 1e99", "5: defaults.epoch.start_size", "limits"},
           {"name: root", "name: 1st", "8: demes[].name", "digit"},
           {"end_time: 8000", "end_time: 8000, end_size: 7", "8: demes[].epochs[].end_size", "no beginning"},
           {"end_time: 2000", "end_time: 9000", "9: demes[].epochs[].end_time", "below 8000"},
           {"name: north", "name: North", "10: demes[].name", "already"},
           {"linear", "constant", "12: demes[].defaults.epoch.size_function", "70 and 30"},
           {"0.75", "0.7", "14: demes[].proportions", "0.95"},
           {"start_time: 400", "start_time: 8000", "14: demes[].start_time",
            "North, which lasts from 8000 to 0"},
           {"[North, north], rate", "[North, South], rate", "16: migrations[].demes[]", "South"},
           {"pulses:", "  - {source: North, dest: north, rate: 0}\npulses:", "17: migrations[]", "m.yaml:16"},
           {"pulses:", "  - {source: Town, dest: north, rate: 1}\npulses:", "16: migrations[]", "1.001"},
           {"pulses:", "---\npulses:", "17: a second document", "one Demes model"},
           {"pulses:", "...\npulses:", "18: a second document", "one Demes model"},
           {"0.2, 0.3", "0,2", "19: '0,2'", "decimal comma"},
           {"time: 40}", "time: 401}", "18: pulses[].time", "Town"},
           {"0.2, 0.3", "0.8, 0.3", "19: pulses[].proportions", "more than 1"}}) {
    const std::string text = edited(valley, from, to);
    const std::string message = refusal_of([&] { demography_of(text); });
    EXPECT_TRUE(message.starts_with("m.yaml:" + start) && message.find(cause) != std::string::npos)
        << message;
  }
}

TEST(Demes, RefusesPastItsLimits) {
  const auto islands = [](int count) {
    std::string demes;
    std::string names;
    for (int i = 0; i < count; ++i) {
      demes += fmt::format("{{name: d{}}}, ", i);
      names += fmt::format("d{}, ", i);
    }
    const std::string text = fmt::format(
        "{{time_units: generations, defaults: {{epoch: {{start_size: 9}}}}, demes: [{}], migrations: "
        "[{{demes: [{}], rate: 1e-3}}]}}",
        demes, names);
    return refusal_of([&] { demography_of(text); });
  };
  EXPECT_EQ(islands(100), "accepted");
  EXPECT_NE(islands(101).find("limit of 10000 migrations"), std::string::npos);
  EXPECT_NE(islands(501).find("limit of 500 demes"), std::string::npos);
}

TEST(Coalescents, AreRefusedWhereTheyCantBeSimulated) {
  const auto pair = [](const std::string& more, const std::string& sample, const std::string& epoch = "") {
    return inline_model(fmt::format("{{time_units: generations, defaults: {{epoch: {{start_size: 9}}}}, "
                                    "demes: [{{name: A}}, {{name: B, epochs: [{{{}}}]}}], {}}}",
                                    epoch, more),
                        sample);
  };
  const std::string plain = "model: {coalescent: kingman, population: 1e4, sample: 20}\n";
  for (const auto& [text, cause] : std::vector<std::array<std::string, 2>>{
           {pair("", "{A: 2}"), "accepted"},
           {pair("", "{A: 1, B: 1}"), "never meet"},
           {pair("migrations: [{source: A, dest: B, rate: 0.1}]", "{A: 1, B: 1}"), "accepted"},
           {pair("migrations: [{source: A, dest: B, rate: 0}]", "{A: 1, B: 1}"), "never meet"},
           {pair("migrations: [{source: A, dest: B, rate: 0.1, start_time: 5}]", "{B: 2}"), "never meet"},
           {pair("pulses: [{sources: [A], dest: B, time: 5, proportions: [1]}]", "{A: 1, B: 1}"), "accepted"},
           {pair("pulses: [{sources: [A], dest: B, time: 5, proportions: [0.9]}]", "{B: 2}"), "never meet"},
           {pair("", "{A: 2}", "selfing_rate: 0.1"), "selfing_rate: morantail doesn't model"},
           {pair("", "{A: 2}", "cloning_rate: 0.1"), "cloning_rate: morantail doesn't model"},
           {pair("", "{B: 2}", "end_time: 3"), "absent"},
           {pair("", "2", "end_time: 3"), "accepted"},
           {pair("", "2"), "by deme"},
           {pair("", "{a: 2}"), "letter case"},
           {pair("", "{A: 1}"), "2 to 10000"},
           {pair("migrations: [{demes: [A, B], rate: 0.1}]", "{A: 100}") + "method: exact", "accepted"},
           {pair("migrations: [{demes: [A, B], rate: 0.1}]", "{A: 101}") + "method: exact",
            "up to 100 lineages"},
           {inline_model("absent.yaml", "2"), "run.yaml:3: can't read the demography 'absent.yaml'"},
           {edited(plain, "kingman", "beta"), "alpha: missing"},
           {edited(plain, "kingman", "{law: beta, alpha: 1, psi: 1}"), "belongs to law: dirac"},
           {edited(plain, "20", "20, direction: backward"), "Moran"},
           {edited(plain, "20", "20, observable: segregating_sites"), "mutation: missing"},
           {plain + "tempering: {moves: redraw}", "a coalescent"},
           {minimal + "  ploidy: 2", "needs a coalescent"},
           {minimal + "  observable: branch_length", "needs direction: backward"}}) {
    const std::string& yaml = text;
    const std::string message = refusal_of([&] { parse(yaml); });
    EXPECT_NE(message.find(cause), std::string::npos) << text << message;
  }
}

TEST(Coalescents, AreReadFromAFileOverriddenScannedAndRecordedInline) {
  const std::filesystem::path folder =
      std::filesystem::path(testing::TempDir()) / fmt::format("demes-{}", getpid());
  create_directories(folder);
  std::ofstream(folder / "Valley.yaml") << valley;
  std::ofstream(folder / "other.yaml") << edited(valley, "900", "800");
  std::ofstream(folder / "run.yaml") << inline_model("Valley.yaml", "{North: 3, north: 4}");
  const auto read = [&](const Overrides& overrides) {
    return read_configuration(folder / "run.yaml", overrides);
  };
  const auto model = [&](const Overrides& overrides) {
    return coalescent_of(read(overrides).tasks.at(0).settings);
  };

  EXPECT_EQ(model({}), (Coalescent{.demography = resolved_valley, .sample = {0, 3, 4, 0}}));
  EXPECT_EQ(model({"Model.Sample.Town=2"}).sample, (std::vector{0, 3, 4, 2}));
  EXPECT_EQ(model({"model.population=50", "model.sample=5"}).demography, constant_demography(50));
  EXPECT_EQ(model({"model.coalescent.law=dirac", "model.coalescent.psi=0.5"}).law,
            CoalescentLaw(DiracCoalescent{0.5, 1}));
  EXPECT_EQ(read({"model.mutation=1"}).warnings.size(), 1U);
  EXPECT_EQ(model({"model.mutation=1"}), model({}));

  for (const Overrides& overrides : std::vector<Overrides>{
           {},
           {"model.coalescent={law: beta, alpha: 1.5}", "model.observable=segregating_sites",
            "model.mutation=1e-4"},
           {"scan.model.demography=[Valley.yaml, other.yaml]", "scan.model.sample.Town=[0, 5]"},
           {"scan={model: {sample: [{North: 2}, {north: 2}], coalescent: [kingman, {law: dirac, psi: 1}]}}"},
           {"model.mutation=2", "scan.model.observable=[tmrca, segregating_sites]"},
           {"model.coalescent=beta", "scan.model.coalescent.alpha=[1, 1.5]"}}) {
    const Configuration first = read(overrides);
    const Configuration again = parse(first.yaml);
    ASSERT_EQ(again.tasks.size(), first.tasks.size());
    for (std::size_t i = 0; i < first.tasks.size(); ++i) {
      const Settings& settings = first.tasks[i].settings;
      EXPECT_EQ(again.tasks[i].settings, settings);
      EXPECT_EQ(coalescent_of(parse_recorded(to_yaml(settings), "file")), coalescent_of(settings));
      EXPECT_EQ(settings == first.tasks[0].settings, i == 0);
    }
  }
  remove_all(folder);
}

TEST(MoranModel, RecordsItsObservable) {
  const Settings settings =
      settings_of(minimal + "  direction: backward\n  observable: segregating_sites\n  mutation: 1e-16");
  EXPECT_EQ(moran_of(settings).mutation, 1e-16);
  EXPECT_EQ(parse_recorded(to_yaml(settings), "file"), settings);
}

/// Demes that all last until time 0, each younger than the one before, so any may be an ancestor of the next.
Demography random_demography(Row& row) {
  const std::array<std::string, 6> names{"null", "Infinity", "π_1", "no", "NO", "e5"};
  const auto size = [&] { return 0.5 + 30 * row.uniform(); };
  Demography graph{{{names[0], {{forever, 0, 9, 9}}}}};
  double start = 100;
  for (int deme = 1, count = 1 + row.below(6); deme < count; ++deme) {
    start *= row.uniform();
    const double change = start * row.uniform();
    const auto function = static_cast<SizeFunction>(1 + row.below(2));
    const double share = deme > 1 ? row.uniform() : 1;
    graph.demes.push_back(
        {names[deme], {{start, change, size(), size(), function}, {change, 0, 3, 3}}, {{deme - 1, share}}});
    if (deme > 1) graph.demes.back().ancestors.push_back({row.below(deme - 1), 1 - share});
    if (row.below(2) == 0)
      graph.migrations.push_back({row.below(deme), deme, row.uniform() / 6, start, change});
    if (row.below(2) == 0) graph.migrations.push_back({deme, row.below(deme), row.uniform() / 6, change, 0});
    if (row.below(2) == 0) graph.pulses.push_back({{{row.below(deme), row.uniform()}}, deme, start});
  }
  return graph;
}

TEST(DemesProperty, WhatIsWrittenReadsBackAndItsLineagesMeet) {
  Row row(1);
  for (int i = 0; i < 300; ++i) {
    Settings settings = settings_of("model: {coalescent: kingman, population: 1, sample: 2}");
    const Demography graph = random_demography(row);
    const Coalescent model{.demography = graph, .sample = std::vector(graph.demes.size(), 3)};
    settings.model = CoalescentModel(model);
    ASSERT_EQ(coalescent_of(settings_of(to_yaml(settings))), model);
    const CoalescentKernel kernel(model);
    int steps = 0;
    for (auto state = kernel.start(); !kernel.step(state, row);) ASSERT_LT(++steps, 10'000);
  }
}

TEST(DemesProperty, ADamagedFileIsRefusedInOneLineOrResolvesToAValidModel) {
  const std::array<std::string, 12> pieces{"",   "0",    "9",     "-",  ".inf", "[]",
                                           "{}", "null", "north", "\n", ", ",   "e"};
  Row row(2);
  int accepted = 0;
  for (int i = 0; i < 1500; ++i) {
    std::string text = valley;
    const int at = row.below(static_cast<int>(text.size()));
    const int erased = row.below(4);
    text.replace(at, erased, pieces[row.below(pieces.size())]);
    Demography graph;
    const std::string message = refusal_of([&] { graph = demography_of(text); });
    if (message == "accepted") {
      ++accepted;
      ASSERT_EQ(demography_of(demes_text(graph)), graph) << text;
    } else {
      ASSERT_TRUE(message.starts_with("m.yaml:") && std::isdigit(message[7]) != 0 &&
                  message.find('\n') == std::string::npos)
          << message;
    }
  }
  EXPECT_GT(accepted, 50);
}

}  // namespace
}  // namespace morantail
