#include <pwd.h>

#include <algorithm>
#include <cstdlib>

#include "base/version.hpp"
#include "cli/fixture.hpp"
#include "config/configuration.hpp"
#include "run/footprint.hpp"

namespace morantail::cli {
namespace {

using Lines = std::vector<std::string>;

class Commands : public InFolder {
 protected:
  Commands() {
    example::put(folder / "a.yaml", small_model);
    save("good.h5", converged_report());
    save("bad.h5", example::report());
    Report unfinished = converged_report();
    unfinished.status = Status::sampling;
    save("unfinished.h5", unfinished);
  }

  void save(const std::string& name, const Report& report) const {
    write_result_file(folder / name, report, {}, Record{});
  }
};

TEST_F(Commands, EveryCommandHasHelpWithExamples) {
  ASSERT_EQ(morantail({"--help"}), Exit::success);
  const std::string overview = out;
  for (const std::string name : {"run", "check", "show", "status", "merge", "trace"}) {
    EXPECT_TRUE(contains(overview, "  morantail " + name));
    EXPECT_EQ(morantail({name, "--help"}), Exit::success);
    EXPECT_TRUE(contains(out, "Examples:\n  morantail " + name));
  }
  EXPECT_EQ(morantail({"--version"}), Exit::success);
  EXPECT_EQ(out, "morantail " + version() + "\n");
  EXPECT_EQ(morantail({}), Exit::bad_input);
  EXPECT_EQ(err, overview);
}

TEST_F(Commands, MistakesGetOneLineWithAHint) {
  EXPECT_TRUE(refuses({"shwo", "good.h5"}, "did you mean 'show'?"));
  EXPECT_TRUE(refuses({"stats"}, "did you mean 'status'?"));
  EXPECT_TRUE(refuses({"plot"}, "the commands are run, check"));
  EXPECT_TRUE(refuses({"a.yaml"}, "morantail run a.yaml"));
  EXPECT_TRUE(refuses({"--verison"}, "did you mean '--version'?"));
  EXPECT_TRUE(refuses({"show", "good.h5", "--cs"}, "did you mean '--csv'?"));
  EXPECT_TRUE(refuses({"show", "good.h5", "--at"}, "'--at' is missing"));
  EXPECT_TRUE(refuses({"show"}, "needs a FILE"));
  EXPECT_TRUE(refuses({"show", "two\nlines.h5"}, "does not exist"));
  EXPECT_TRUE(refuses({"merge", "good.h5"}, "-o FILE is missing"));
  EXPECT_TRUE(refuses({"check", "a.yaml", "--set", "model.populaton=5"}, "population"));
}

TEST_F(Commands, OutputThatCannotBeWrittenIsAFailure) {
  std::ofstream full("/dev/full");
  std::ostringstream messages;
  EXPECT_EQ(run_program({"show", "good.h5", "--csv"}, Console(full, messages)), Exit::failure);
  EXPECT_EQ(messages.str(), "morantail: cannot write to standard output: No space left on device\n");
}

TEST_F(Commands, WhatCheckPrintsIsAConfiguration) {
  ASSERT_EQ(morantail({"check", "a.yaml", "--set", "range.depth=5", "--set=seed=7"}), Exit::success);
  EXPECT_TRUE(contains(out, "\n# tasks: 1\n# memory: "));
  EXPECT_TRUE(parse_configuration(out, "out").tasks.at(0).settings ==
              read_configuration("a.yaml", {"range.depth=5", "seed=7"}).tasks.at(0).settings);

  example::put("scan.yaml", std::string(small_model) +
                                "scan: {model.population: [4, 5, 6, 7, 8], range.depth: [1, 2, 3, 4, 5]}\n");
  ASSERT_EQ(morantail({"check", "scan.yaml"}), Exit::success);
  EXPECT_TRUE(contains(out, "\n# tasks: 25\n#   0: population4_depth1\n"));
  EXPECT_TRUE(contains(out, "\n#   ...\n#   15: "));
  EXPECT_EQ(parse_configuration(out, "out").tasks.size(), 25U);
}

TEST_F(Commands, TheSummaryEndsInALadderToPaste) {
  ASSERT_EQ(morantail({"show", "good.h5"}), Exit::success);
  for (const char* part : {"population 10, offspring.law beta", "finished, converged", "6.250 +/- 0.030\n",
                           "0.66670 +/- 0.00040, fitted on t = 8 to 20\n", "δ is rough",
                           "\n1     -4     0.25", "170 to the right end, 3 to the left end"}) {
    EXPECT_TRUE(contains(out, part));
  }
  const Configuration pasted = parse_configuration(small_model + out.substr(out.find("# The ladder")), "out");
  EXPECT_EQ(pasted.tasks.at(0).settings.tempering.temperatures, (std::vector{infinity, -4.0, -2.5}));
}

TEST_F(Commands, NoViewOfADoubtfulResultLooksFinal) {
  for (const auto& [file, warning] :
       {std::pair{"bad.h5", "not converged"}, {"unfinished.h5", "provisional"}}) {
    morantail({"show", file});
    EXPECT_TRUE(contains(out, std::string("6.250 +/- 0.030  (") + warning));
    for (const char* view : {"--csv", "--at=3"}) {
      EXPECT_EQ(morantail({"show", file, view}), Exit::success);
      EXPECT_TRUE(contains(err, warning));
      morantail({"show", "good.h5", file, view});
      EXPECT_TRUE(contains(err, warning));
      morantail({"show", "good.h5", view});
      EXPECT_EQ(err, "");
    }
  }
}

TEST_F(Commands, TheDistributionAsCsv) {
  ASSERT_EQ(morantail({"show", "good.h5", "--csv"}), Exit::success);
  const Lines lines = lines_of(out);
  ASSERT_EQ(lines.size(), 21U);
  EXPECT_EQ(lines[0],
            "t,log10_p,log10_p_error,log10_survival,log10_survival_error,log10_cdf,log10_cdf_error,"
            "mean_offspring,mean_offspring_error");
  EXPECT_EQ(lines[3],
            "3,-0.8999999999999999,0.003,-0.6000000000000001,0.003,-0.30000000000000004,0.003,6,0.003");
}

TEST_F(Commands, TheProbabilitiesOfOneTime) {
  Report deep = converged_report();
  deep.result.log10_p.value[9] = -500;
  deep.result.log10_cdf.value[9] = not_a_number;
  save("deep.h5", deep);
  ASSERT_EQ(morantail({"show", "deep.h5", "--at", "1e1"}), Exit::success);
  EXPECT_EQ(out,
            "P(T = 10)   1.000e-500 +/- 2.3e-502  (log10: -500.000 +/- 0.010)\n"
            "P(T >= 10)  0.01000 +/- 0.00023      (log10: -2.000 +/- 0.010)\n"
            "P(T <= 10)  unknown                  (never sampled)\n");
  EXPECT_EQ(morantail({"show", "deep.h5", "--at", "20"}), Exit::success);
  EXPECT_TRUE(refuses({"show", "deep.h5", "--at", "21"}, "1 to t_max = 20"));
  EXPECT_TRUE(refuses({"show", "deep.h5", "--at", "0"}, "1 to t_max = 20"));
  EXPECT_TRUE(refuses({"show", "deep.h5", "--at", "soon"}, "takes a number"));
}

TEST_F(Commands, AValueComesWithTheNotesThatBearOnIt) {
  Report report = converged_report();
  report.result.notes = {"δ is not fitted: too short.", "a.h5: The left tail is resolved down to 1.",
                         "The range ends at depth 4.", "Anything else."};
  report.result.rarest_start = 1e-4;
  save("noted.h5", report);
  for (const bool as_csv : {false, true}) {
    for (const bool is_right : {false, true}) {
      Lines words{"show", "noted.h5", is_right ? "--at=20" : "--at=1", is_right ? "--at=19" : "--at=1"};
      if (as_csv) words.emplace_back("--csv");
      ASSERT_EQ(morantail(words), Exit::success);
      const std::string& text = as_csv ? err : out;
      EXPECT_TRUE(contains(text, "Anything else") && text.find("Anything") == text.rfind("Anything"));
      EXPECT_FALSE(contains(out + err, "δ"));
      EXPECT_EQ(contains(text, "The left tail"), !is_right);
      EXPECT_EQ(contains(text, "The range ends"), is_right);
      EXPECT_EQ(contains(text, "rarest_start"), is_right);
    }
  }
}

TEST_F(Commands, ATildeIsTheHomeFolderInEveryPath) {
  const std::string home = folder / "home";
  const char* found = std::getenv("HOME");
  const std::string before = found != nullptr ? found : "";
  setenv("HOME", home.c_str(), 1);
  std::filesystem::create_directory(home);
  example::put(home + "/m.yaml", "{time_units: generations, demes: [{name: A, epochs: [{start_size: 77}]}]}");
  example::put(home + "/c.yaml", "model: {coalescent: kingman, demography: ~/m.yaml, sample: 2}");
  for (const auto& [path, expanded] : {std::pair<std::string, std::string>{"~/c.h5", home + "/c.h5"},
                                       {"~root/c.h5", std::string(getpwnam("root")->pw_dir) + "/c.h5"},
                                       {"~no one.h5", "~no one.h5"},
                                       {"a/~/c.h5", "a/~/c.h5"}}) {
    EXPECT_EQ(morantail({"check", "~/c.yaml", "--set", "output.path=" + path}), Exit::success) << err;
    EXPECT_TRUE(contains(out, "start_size: 77") && contains(out, "path: \"" + expanded + "\"")) << out;
  }
  morantail({"status", "~/c.yaml", "--output=~/d.h5"});
  EXPECT_EQ(out, home + "/d.h5: not started\n");
  std::filesystem::create_directory("~");  // release 1.1 took the name as it stands
  save("~/old.h5", converged_report());
  EXPECT_EQ(morantail({"status", "~/old.h5"}), Exit::success);
  setenv("HOME", before.c_str(), 1);
}

TEST_F(Commands, SeveralTimesGiveWhatEachGivesAlone) {
  const auto rows = [&](const Lines& times) {
    Lines words{"show", "good.h5", "--csv"};
    words.insert(words.end(), times.begin(), times.end());
    EXPECT_EQ(morantail(words), Exit::success);
    return lines_of(out);
  };
  Lines expected = rows({"--at=5"});
  expected.push_back(rows({"--at=3"}).at(1));
  EXPECT_EQ(rows({"--at=5", "--at=3"}), expected);
  for (const char* operand : {"good.h5", "."}) {
    morantail({"show", operand, "--at=5", "--at=3"});
    EXPECT_TRUE(contains(out, "P(T = 5)") && contains(out, "P(T <= 3)"));
  }
  EXPECT_TRUE(refuses({"show", "good.h5", "--at=3", "--at=21"}, "t_max = 20"));
}

TEST_F(Commands, AnUnsampledLeftTailSuggestsBothTails) {
  Report report = converged_report();
  report.result.log10_cdf.value[1] = not_a_number;
  for (const std::string tails : {"right", "both"}) {
    report.config = small_model + ("range: {tails: " + tails + "}");
    save("left.h5", report);
    morantail({"show", "left.h5", "--at=2"});
    EXPECT_EQ(contains(out, "tails: both"), tails == "right");
    morantail({"show", "left.h5", "--at=2", "--csv"});
    EXPECT_EQ(contains(err, "tails: both"), tails == "right");
  }
}

TEST_F(Commands, ATableGivesAProcessItsPlainName) {
  Report report = converged_report();
  report.config = "process: p=0.5/n=10";
  save("one.h5", report);
  report.config = "process: '=1, \"2\"'";
  save("two.h5", report);
  morantail({"show", "one.h5", "two.h5", "--csv"});
  EXPECT_TRUE(contains(out, "one.h5,p=0.5/n=10,"));
  EXPECT_TRUE(contains(out, R"(two.h5,"'=1, ""2""",)"));
}

TEST_F(Commands, ASampleBesideAVariantGetsOneMessage) {
  for (const char* setting : {"seed=1", "method=exact", "model.direction=backward"}) {
    EXPECT_TRUE(refuses({"check", "a.yaml", "--set=model.sample=4",
                         "--set=model.sizes=[{from: 3, population: 4}]", "--set", setting},
                        "model.sample holds only"));
  }
}

TEST_F(Commands, TheAdviceOnMemoryApplies) {
  const Settings settings = read_configuration("a.yaml", {}).tasks.at(0).settings;
  EXPECT_EQ(estimate_footprint(settings).ways_to_shrink, "a smaller range");
  EXPECT_TRUE(refuses({"check", "a.yaml", "--set=model={population: 1e6, offspring: {law: fixed, count: 2}}",
                       "--set=range.t_max=1e6", "--set=tempering={moves: redraw, ladders: 100}"},
                      "a smaller range, or fewer ladders, or moves: auto"));
}

TEST_F(Commands, TheMemoryLimitIsTheTightestOfAllEnclosingGroups) {
  const auto put = [](const std::filesystem::path& file, const std::string& text) {
    std::filesystem::create_directories(file.parent_path());
    example::put(file, text);
  };
  EXPECT_EQ(cgroup_memory_limit("v2"), infinity);
  put("v2/proc/self/cgroup", "0::/slurm/job_7/step:0\n");
  put("v2/sys/fs/cgroup/slurm/memory.max", "9000\n");
  put("v2/sys/fs/cgroup/slurm/job_7/memory.max", "2000\n");
  put("v2/sys/fs/cgroup/slurm/job_7/step:0/memory.max", "max\n");
  EXPECT_EQ(cgroup_memory_limit("v2"), 2000);
  put("v2/sys/fs/cgroup/memory.max", "1000\n");  // a container
  EXPECT_EQ(cgroup_memory_limit("v2"), 1000);
  put("v1/proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/job_7/step_0\n0::/\n");
  put("v1/sys/fs/cgroup/memory/other/memory.limit_in_bytes", "10\n");
  put("v1/sys/fs/cgroup/memory/job_7/memory.limit_in_bytes", "3000\n");
  put("v1/sys/fs/cgroup/memory/job_7/step_0/memory.limit_in_bytes", "9223372036854771712\n");
  EXPECT_EQ(cgroup_memory_limit("v1"), 3000);
}

TEST_F(Commands, ManyFilesMakeATableOfWhatDiffers) {
  Report other = converged_report();
  other.config = "model: {population: 12, offspring: {law: beta, alpha: 1}}\nseed: 1\n";
  save("=SUM(1,2).h5", other);
  ASSERT_EQ(morantail({"show", "good.h5", "=SUM(1,2).h5", "--csv"}), Exit::success);
  EXPECT_EQ(out,
            "file,model.population,status,converged,t_max,depth,precision,mean,mean_error,delta,delta_error,"
            "cpu_seconds\n"
            "good.h5,10,finished,1,20,4,0.09,6.25,0.03,0.6667,0.0004,1.5\n"
            "\"./=SUM(1,2).h5\",12,finished,1,20,4,0.09,6.25,0.03,0.6667,0.0004,1.5\n");
  ASSERT_EQ(morantail({"show", "."}), Exit::success);
  const Lines lines = lines_of(out);
  ASSERT_EQ(lines.size(), 5U);
  EXPECT_TRUE(contains(lines[2], "not converged"));
  EXPECT_TRUE(contains(lines[4], "unfinished (sampling)"));
  std::filesystem::create_directory("empty");
  EXPECT_TRUE(refuses({"show", "empty"}, "no .h5 file"));
}

TEST_F(Commands, StatusGivesTheMostUrgentVerdict) {
  EXPECT_EQ(morantail({"status", "good.h5"}), Exit::success);
  EXPECT_EQ(out, "good.h5: finished, converged, depth 4, precision 0.09\n");
  EXPECT_EQ(morantail({"status", "bad.h5", "good.h5"}), Exit::not_converged);
  EXPECT_TRUE(contains(out, "rung 2 is stuck"));
  EXPECT_EQ(morantail({"status", "."}), Exit::unfinished);
  EXPECT_EQ(morantail({"status", "nothing.h5", "."}), Exit::bad_input);
  EXPECT_EQ(lines_of(out).size(), 3U);
  EXPECT_TRUE(contains(err, "nothing.h5 does not exist"));
  EXPECT_TRUE(refuses({"status", "good.h5", "-o", "bad.h5"}, "CONFIG"));
}

TEST_F(Commands, ATraceEndsWhenOneFamilyHasReplacedAll) {
  ASSERT_EQ(morantail({"trace", "a.yaml", "--csv", "--set", "model.offspring={law: fixed, count: 8}"}),
            Exit::success);
  const Lines lines = lines_of(out);
  ASSERT_EQ(lines.size(), 3U);
  EXPECT_EQ(lines[0], "t,labels,super_parent,offspring");
  EXPECT_EQ(lines[1], "0,1 2 3 4 5 6 7 8,,");
  std::string last = "1,P P P P P P P P,P,8";
  std::ranges::replace(last, 'P', lines[2].at(2));
  EXPECT_EQ(lines[2], last);
}

TEST_F(Commands, ATraceCanBeRepeatedFromTheSeedThatItTells) {
  ASSERT_EQ(morantail({"trace", "a.yaml"}), Exit::success);
  const std::string first = out;
  const std::string seed = lines_of(err).at(0).substr(err.find("seed ") + 5);
  ASSERT_EQ(morantail({"trace", "a.yaml", "--set", "seed=" + seed}), Exit::success);
  EXPECT_EQ(out, first);
  EXPECT_EQ(err, "");
  EXPECT_TRUE(refuses({"trace", "a.yaml", "--set", "model.direction=backward"}, "forward"));
}

}  // namespace
}  // namespace morantail::cli
