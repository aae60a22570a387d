#include "cli/run.hpp"

#include "cli/fixture.hpp"
#include "config/emit.hpp"
#include "morantail/error.hpp"

namespace morantail::cli {
namespace {

using Words = std::vector<std::string>;

/// `run`, with jobs that are only recorded and end as the test wishes.
class RunCommand : public InFolder {
 protected:
  RunCommand() {
    example::put(folder / "one.yaml", small_model);
    example::put(folder / "many.yaml", std::string(small_model) + "scan: {model.population: [4, 5, 6]}\n");
  }

  Exit run(const Words& words) {
    jobs.clear();
    const auto run_job = [&](const Job& job, const Callbacks& callbacks) {
      callbacks.progress({});
      callbacks.message("a rank is idle");
      Conclusion outcome = outcomes.contains(jobs.size()) ? outcomes[jobs.size()] : finished();
      outcome.report.config = to_yaml(job.settings);
      jobs.push_back(job);
      return outcome;
    };
    return capture([&](const Console& console) { return perform(run_command(run_job), words, console); });
  }

  Words outputs_of(const Words& words) {
    run(words);
    Words outputs;
    for (const Job& job : jobs) outputs.push_back(job.output);
    return outputs;
  }

  static Conclusion finished() { return {Ending::finished, converged_report()}; }
  static Conclusion not_converged() { return {Ending::finished, example::report()}; }
  static Conclusion stopped(Ending ending) { return {ending, Report{}}; }

  std::map<std::size_t, Conclusion> outcomes;
  std::vector<Job> jobs;
};

TEST_F(RunCommand, TheOutputIsTheFlagOrTheSettingOrTheNameOfTheConfiguration) {
  std::filesystem::create_directory("elsewhere");
  example::put("elsewhere/my run.yaml", small_model);
  EXPECT_EQ(outputs_of({"elsewhere/my run.yaml"}), Words{"my run.h5"});
  EXPECT_EQ(outputs_of({"one.yaml", "--set", "output.path=a.h5"}), Words{"a.h5"});
  EXPECT_EQ(outputs_of({"one.yaml", "--set", "output.path=a.h5", "-o", "b.h5", "--task", "0"}),
            Words{"b.h5"});
}

TEST_F(RunCommand, ResultsAndMessagesGoTheirOwnWays) {
  EXPECT_EQ(run({"one.yaml"}), Exit::success);
  EXPECT_TRUE(contains(out, "finished, converged"));
  EXPECT_EQ(err, "[0:00:00] tuning\nmorantail: a rank is idle\n");
  EXPECT_FALSE(jobs.at(0).overwrite);
  EXPECT_EQ(run({"one.yaml", "--quiet", "--overwrite"}), Exit::success);
  EXPECT_TRUE(contains(out, "finished, converged"));
  EXPECT_EQ(err, "");
  EXPECT_TRUE(jobs.at(0).overwrite);
}

TEST_F(RunCommand, ProblemsAreToldEvenWhenQuiet) {
  outcomes[0] = not_converged();
  EXPECT_EQ(run({"one.yaml", "--quiet"}), Exit::not_converged);
  EXPECT_TRUE(contains(err, "one.h5 is not converged: rung 2 is stuck"));
  outcomes[0].ending = Ending::already_finished;
  EXPECT_EQ(run({"one.yaml"}), Exit::not_converged);
  EXPECT_TRUE(contains(err, "already finished"));
}

TEST_F(RunCommand, AnEarlyStopSaysHowToResume) {
  outcomes[0] = stopped(Ending::wall_time);
  EXPECT_EQ(run({"one.yaml", "--overwrite"}), Exit::success);
  EXPECT_TRUE(contains(err, "run the same command again without --overwrite"));
  EXPECT_TRUE(contains(out, "NOT A FINAL RESULT"));
}

TEST_F(RunCommand, AScanFillsAFolderAndSharesOneClock) {
  EXPECT_EQ(outputs_of({"many.yaml"}),
            (Words{"many/population4.h5", "many/population5.h5", "many/population6.h5"}));
  EXPECT_TRUE(std::filesystem::is_directory("many"));
  EXPECT_TRUE(jobs.at(0).started == jobs.at(2).started);
  EXPECT_EQ(lines_of(out).size(), 4U);
  EXPECT_EQ(outputs_of({"many.yaml", "--task", "1", "-o", "a/b"}), Words{"a/b/population5.h5"});
}

TEST_F(RunCommand, AScanGoesOnPastABadTaskButNotPastAStop) {
  outcomes[0] = not_converged();
  EXPECT_EQ(run({"many.yaml"}), Exit::not_converged);
  EXPECT_EQ(jobs.size(), 3U);
  outcomes[1] = stopped(Ending::signal);
  EXPECT_EQ(run({"many.yaml"}), Exit::success);
  EXPECT_EQ(jobs.size(), 2U);
}

TEST_F(RunCommand, MistakesAreRefusedBeforeAnyWork) {
  const auto refusal_of = [&](const Words& words) {
    const std::string message = example::message_of<InputError>([&] { run(words); });
    return jobs.empty() ? message : "a job was run";
  };
  std::filesystem::create_symlink("one.yaml", "link.h5");
  EXPECT_TRUE(contains(refusal_of({"one.yaml", "-o", "link.h5", "--overwrite"}), "the configuration itself"));
  EXPECT_TRUE(contains(refusal_of({"many.yaml", "-o", "one.yaml"}), "it is a file"));
  EXPECT_TRUE(contains(refusal_of({"many.yaml", "--task", "3"}), "tasks 0 to 2"));
  EXPECT_TRUE(contains(refusal_of({"many.yaml", "--task", "-1"}), "tasks 0 to 2"));
  EXPECT_TRUE(contains(refusal_of({"one.yaml", "--task", "1"}), "the only task is 0"));
  EXPECT_TRUE(contains(refusal_of({"one.yaml", "-o", "--overwrite"}), "must be followed by PATH"));
  EXPECT_TRUE(contains(refusal_of({"one.yaml", "-o", "a", "-o", "b"}), "more than once"));
  EXPECT_TRUE(contains(refusal_of({"one.yaml", "--overw"}), "did you mean '--overwrite'?"));
  EXPECT_TRUE(contains(refusal_of({"one.yaml", "--overwrite=no"}), "does not take any arguments"));
  EXPECT_TRUE(contains(refusal_of({"one.yaml", "--set", "seed=1", "method=exact"}), "its own --set"));
}

}  // namespace
}  // namespace morantail::cli
