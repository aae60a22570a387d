#include <gtest/gtest.h>

#include "config/resume.hpp"
#include "config/support.hpp"
#include "random/streams.hpp"

namespace morantail {
namespace {

const std::string grid = minimal + "scan: {model.offspring.alpha: [0.50, 1.0], model.population: [50,1e2]}\n";

std::vector<std::string> names_of(const Configuration& configuration) {
  std::vector<std::string> names;
  names.reserve(configuration.tasks.size());
  for (const Task& task : configuration.tasks) names.push_back(task.name);
  return names;
}

TEST(Scan, IsTheProductWithTheLastKeyFastest) {
  const Configuration scan = parse(grid);
  EXPECT_TRUE(scan.is_scan);
  EXPECT_EQ(names_of(scan), (Overrides{"alpha0.5_population50", "alpha0.5_population100",
                                       "alpha1_population50", "alpha1_population100"}));
  EXPECT_EQ(scan.tasks.at(1).settings, settings_of(minimal, {"model.offspring.alpha=0.5"}));
  EXPECT_EQ(scan.tasks.at(2).settings, settings_of(minimal, {"model.population=50"}));
  EXPECT_EQ(parse(minimal + "scan: {model: {offspring: {alpha: [0.5, 1]}, population: [50, 100]}}").yaml,
            scan.yaml);
}

TEST(Scan, DerivesSeedsUnlessTheyAreScanned) {
  const Configuration derived = parse(grid + "seed: 7");
  for (int task = 0; task < 4; ++task) EXPECT_EQ(derived.tasks.at(task).settings.seed, task_seed(7, task));
  EXPECT_EQ(parse(minimal + "scan: {seed: [3, 4]}").tasks.at(1).settings.seed, 4U);
}

TEST(Scan, NamesListsAndMapsByIndex) {
  const Configuration scan =
      parse(minimal + "scan: {model.selection: [null, {carriers: 1, advantage: 2}], method: [Direct]}");
  EXPECT_EQ(names_of(scan), (Overrides{"selectionnull_methoddirect", "selection1_methoddirect"}));
  EXPECT_FALSE(moran_of(scan.tasks[0].settings).selection);
  EXPECT_EQ(moran_of(scan.tasks[1].settings).selection, (Selection{1, 2}));
}

TEST(Scan, DisplacesTheFilesSettingsAsAnOverrideDoes) {
  EXPECT_EQ(settings_of(minimal + "range: {depth: 9}\nscan: {range.t_max: [40]}").range, Range{.t_max = 40});
  EXPECT_EQ(
      moran_of(settings_of(minimal + "scan: {model.offspring.count: [30], model.offspring.law: [fixed]}"))
          .offspring,
      OffspringLaw(FixedLaw{30}));
}

TEST(Scan, YieldsToOverrides) {
  const Configuration narrowed = parse(grid, {"model.offspring.alpha=1.5"});
  EXPECT_EQ(names_of(narrowed), (Overrides{"population50", "population100"}));
  EXPECT_EQ(moran_of(narrowed.tasks[0].settings).offspring, OffspringLaw(BetaLaw{1.5}));
  EXPECT_EQ(names_of(parse(grid, {"scan.model.offspring.alpha=[1.5]", "scan.seed=[3]"})),
            (Overrides{"alpha1.5_population50_seed3", "alpha1.5_population100_seed3"}));
  EXPECT_EQ(names_of(parse(grid, {"scan.model.population=null"})), (Overrides{"alpha0.5", "alpha1"}));
  EXPECT_EQ(names_of(parse(grid, {"scan={seed: [3]}"})), Overrides{"seed3"});
  EXPECT_FALSE(parse(grid, {"scan=null"}).is_scan);
  EXPECT_FALSE(parse(grid, {"model={population: 9, offspring: {law: fixed, count: 3}}"}).is_scan);
  EXPECT_EQ(settings_of(minimal + "scan: {range.depth: [3, 4]}", {"range.t_max=9"}).range, Range{.t_max = 9});
}

TEST(Scan, ReachesTheLimitAndWarnsOnce) {
  const Configuration scan = parse(minimal + "method: exact\nscan: {seed: " + counting_list(0, 10'000) + "}");
  EXPECT_EQ(scan.tasks.size(), 10'000U);
  EXPECT_EQ(scan.warnings.size(), 1U);
}

TEST(Process, IsRecordedUnderAnyName) {
  for (const std::string name :
       {"gambler's ruin", "", "null", "a: \"b\" \\ #c\n\t\x01 \u0085\u00A0\u2028\u03B1"}) {
    const Settings settings = parse_process_configuration("seed: 3", name).tasks.at(0).settings;
    EXPECT_EQ(
        settings,
        (Settings{
            .model = UserProcess(name), .range = {.depth = 20}, .stop = {.precision = 0.1}, .seed = 3}));
    EXPECT_EQ(parse_recorded(to_yaml(settings), "walk.h5"), settings);
  }
  EXPECT_EQ(parse_process_configuration("", "walk").tasks.size(), 1U);
}

TEST(Process, HasNothingOfTheBuiltInModel) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {minimal, "model"},
      {"method: exact", "method"},
      {"tempering: {moves: redraw}", "tempering.moves"},
      {"scan: {seed: [1]}", "scan"}};
  for (const auto& refused : cases) {
    const std::string message = refusal_of([&] { parse_process_configuration(refused.first, "walk"); });
    EXPECT_TRUE(message.starts_with("settings of 'walk':1: " + refused.second + ": ")) << message;
  }
}

TEST(Emit, WritesNumbersThatYaml11ReadsAsNumbers) {
  const Settings settings = settings_of(minimal +
                                        "range: {t_max: 9}\ntempering: {temperatures: [inf, -1e20]}\nstop: "
                                        "{precision: 1e-70, wall_time: 1:30:00}");
  EXPECT_EQ(to_yaml(settings), R"(model:
  population: 100
  offspring:
    law: beta
    alpha: 1
  direction: forward
method: tempering
range:
  t_max: 9
  bin: auto
  tails: right
tempering:
  temperatures: [.inf, -1.0e+20]
  replicas: auto
  ladders: auto
  moves: auto
  redraw: auto
  start: typical
stop:
  precision: 1.0e-70
  wall_time: 90m
output:
  checkpoint_every: 5m
)");
  EXPECT_EQ(to_entries(settings).at(2), (Entry{"model.offspring.alpha", "1"}));
}

TEST(Emit, GivesALadderToPaste) {
  EXPECT_EQ(ladder_to_yaml(400, Tails::right, {inf, -4}, {}),
            "range:\n  t_max: 400\ntempering:\n  temperatures: [inf, -4]\n");
  const TemperingOptions ladder{.temperatures = {1.0 / 3, inf, -2.4663034623764317},
                                .clock = {{1, 0}, {7, 1e-9}}};
  const Settings pasted =
      settings_of(minimal + ladder_to_yaml(50, Tails::both, ladder.temperatures, ladder.clock));
  EXPECT_EQ(pasted.tempering, ladder);
  EXPECT_EQ(pasted.range, (Range{.t_max = 50, .tails = Tails::both}));
}

const std::string begun = minimal + "range: {t_max: 50}\ntempering: {moves: redraw}\n";

Settings stored_run() {
  return settings_of(begun, {"seed=5", "tempering.ladders=2", "tempering.temperatures=[inf, -4]",
                             "tempering.clock=[[1, 0], [9, 3]]",
                             "tempering.redraw={parent: 1, offspring: 2, survivors: 3}", "stop.sweeps=9"});
}

TEST(Resume, TakesStoredChoicesAndTheRequestedStop) {
  Settings expected = stored_run();
  expected.stop = {.precision = 0.01};
  expected.output.path = "moved.h5";
  const Settings requested = settings_of(
      begun, {"stop.precision=0.01", "output.path=moved.h5", "model.population=1e2", "tempering.replicas=2"});
  EXPECT_EQ(settings_for_resume(requested, stored_run(), "run.h5"), expected);
}

/// Whether a run of the model with the first settings goes on, as stored, under the second.
bool resumes(const std::string& stored_model, const std::string& requested_model) {
  const auto run_of = [](const std::string& model) {
    const bool has_law = model.find("offspring") != std::string::npos;
    return settings_of("seed: 1\nmodel: {population: 4, " + model +
                       (has_law ? "}" : ", offspring: {law: fixed, count: 3}}"));
  };
  const Settings stored = run_of(stored_model);
  const Settings requested = run_of(requested_model);
  return refusal_of([&] { EXPECT_EQ(settings_for_resume(requested, stored, "run.h5"), stored); }) ==
         "accepted";
}

TEST(Resume, ComparesLawsAndKeepsTheStoredSpelling) {
  const std::string plain = "direction: forward";
  const std::string grows = ", sizes: [{from: 5, population: 8}]";
  const std::vector<std::tuple<std::string, std::string, bool>> cases{
      {plain, "offspring: {law: table, weights: {3: 2, 4: 0}}", true},
      {plain, "offspring: {law: fraction, psi: 0.7}", true},
      {plain + grows, "offspring: {law: fraction, psi: 0.7}" + grows, false},
      {"offspring: {law: fraction, psi: 1, probability: 0.1}",
       "offspring: {law: table, weights: {2: 9, 4: 1}}", true},
      {"offspring: {law: fraction, psi: 1, probability: 1e-20}",
       "offspring: {law: fraction, psi: 1, probability: 2e-20}", false},
      {"offspring: {law: beta, alpha: 1}", "offspring: {law: table, weights: {0: 1, 1: 1, 2: 1, 3: 1, 4: 1}}",
       true},
      {"offspring: {law: table, weights: {0: 1, 3: 1}}", "offspring: {law: table, weights: {1: 1, 3: 1}}",
       false},
      {"direction: backward", "direction: backward, sample: 4", true},
      {"direction: backward", "direction: backward, sample: 3", false},
      {plain, "demes: {count: 1, migration: 0.5}", true},
      {"demes: {count: 2, migration: 1}", "demes: {count: 2, migration: 1, layout: ring}", true},
      {"demes: {count: 2, migration: 1}",
       "demes: {count: 2, migration: 1}, offspring: {law: fixed, count: 2}", true},
      {plain, "selection: {carriers: 2, advantage: 0}", true},
      {"selection: {carriers: 0, advantage: 1}", "selection: {carriers: 4, advantage: 3}", true},
      {plain, "selection: {carriers: 3, advantage: 3}", false},
      {plain + grows, "sizes: [{from: 2, population: 4}, {from: 5, population: 8}, {from: 7, population: 8}]",
       true},
      {plain + grows, "sizes: [{from: 4, population: 8}]", false},
  };
  for (const auto& [one, other, same] : cases) {
    EXPECT_EQ(resumes(one, other), same) << other;
    EXPECT_EQ(resumes(other, one), same) << other;
  }
}

TEST(Resume, NamesAnyOtherChange) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"model.offspring.alpha=1.0000000000000002",
       "model.offspring.alpha is 1 in this file's run, but 1.0000000000000002"},
      {"model.offspring={law: fixed, count: 9}", "model.offspring.law is beta"},
      {"model.demes={count: 2, migration: 1}", "model.demes.count is not set"},
      {"range.t_max=49", "range.t_max is 50"},
      {"range.depth=9", "range.depth is not set"},
      {"tempering.moves=auto", "tempering.moves is redraw"},
      {"tempering.replicas=3", "tempering.replicas"},
      {"tempering.ladders=1", "tempering.ladders is 2"},
      {"tempering.temperatures=[inf, -4]", "tempering.clock"},
      {"seed=6", "seed is 5"},
  };
  for (const auto& change : cases) {
    const Settings requested = settings_of(begun, {change.first});
    const std::string message = refusal_of([&] { settings_for_resume(requested, stored_run(), "run.h5"); });
    EXPECT_TRUE(message.starts_with("run.h5: " + change.second)) << message;
  }
}

}  // namespace
}  // namespace morantail
