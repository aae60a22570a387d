// The inner loops, one at a time. For the cost of a whole run, see tools/bench.

#include <benchmark/benchmark.h>

#include <cmath>
#include <cstdint>
#include <vector>

#include "base/numeric.hpp"
#include "families/moran/individual_kernel.hpp"
#include "families/moran/moran.hpp"
#include "families/moran/offspring.hpp"
#include "moves/key_replica.hpp"
#include "random/distributions.hpp"

namespace morantail {
namespace {

constexpr int t_max = 400;
constexpr int billion = 1'000'000'000;

int argument(const benchmark::State& state, int index = 0) { return static_cast<int>(state.range(index)); }

Moran neutral(int population, Direction direction) {
  return {.population = population, .offspring = BetaLaw{1}, .direction = direction};
}

Moran forward_model(int population) { return neutral(population, Direction::forward); }

Moran backward_model(int population) { return neutral(population, Direction::backward); }

Moran selection_model(int population) {
  Moran model = forward_model(population);
  model.selection = Selection{.carriers = population / 2, .advantage = 0.1};
  return model;
}

void report_generations(benchmark::State& state, std::int64_t generations) {
  state.counters["per_generation"] = benchmark::Counter(
      static_cast<double>(generations), benchmark::Counter::kIsRate | benchmark::Counter::kInvert);
}

void draw_offspring(benchmark::State& state, double alpha) {
  const OffspringSampler sampler(BetaLaw{alpha}, argument(state));
  Row row(1);
  for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(sampler(row));
}

/// The arguments are the total and the draws. A third of the total is marked.
void draw_balls(benchmark::State& state, int (*sampler)(Row&, int, int, int)) {
  const int total = argument(state, 0);
  const int draws = argument(state, 1);
  Row row(1);
  for ([[maybe_unused]] auto iteration : state)
    benchmark::DoNotOptimize(sampler(row, total, total / 3, draws));
}

/// Whole unbiased histories, whose first generations, with many families, are the dear ones.
void history(benchmark::State& state, Moran (*model)(int)) {
  const Kernel kernel = moran_kernel(model(argument(state)));
  const auto simulator = kernel.simulators.stepper(0);
  Keys rows(t_max);
  Row fresh(1);
  for ([[maybe_unused]] auto iteration : state)
    benchmark::DoNotOptimize(simulator->run(rows, {.limit = t_max}, fresh));
  report_generations(state, simulator->generations);
}

/// The same with the paper's kernel, drawing its rows included.
void history_of_individuals(benchmark::State& state) {
  const Moran model = forward_model(argument(state));
  const IndividualKernel kernel(model);
  const auto layout = IndividualKernel::row_layout(model);
  std::vector<double> row(layout[0] + layout[1] + layout[2]);
  Row fresh(1);
  std::int64_t generations = 0;
  for ([[maybe_unused]] auto iteration : state) {
    IndividualKernel::State population = kernel.start();
    do {
      for (double& entry : row) entry = fresh.uniform();
      ++generations;
    } while (!kernel.step(population, row));
  }
  report_generations(state, generations);
}

/// Moves on the critical rung, where the histogram is flat: the kernels as they run deep in the tail.
void regrow(benchmark::State& state, Moran (*model)(int)) {
  constexpr int batch = 1000;
  constexpr int home = 7;
  std::vector<double> log_weights(t_max + 2);
  for (int w = 0; w < length(log_weights); ++w) log_weights[w] = w * std::log(1.5);
  const Rung rung{log_weights};
  const Kernel kernel = moran_kernel(model(argument(state)));
  const Course course{{t_max}};
  const Gait gait;
  const RareProposals proposals(kernel);
  KeyReplica replica(kernel, course, gait, proposals, 0, [] {});
  Counter counter({.home = home}, 1, t_max, false);
  counter.begin_sweep(0, rung, Row(3));
  replica.load({}, Row(1));
  replica.begin_sweep(rung, Row(2));
  replica.advance(rung, std::int64_t{t_max} * t_max, counter);  // time to cross the range
  const std::int64_t before = replica.generations();
  while (state.KeepRunningBatch(batch)) replica.advance(rung, batch, counter);
  report_generations(state, replica.generations() - before);
}

BENCHMARK_CAPTURE(draw_offspring, alpha_1, 1.0)->Arg(100)->Arg(billion);
BENCHMARK_CAPTURE(draw_offspring, alpha_0_3, 0.3)->Arg(100)->Arg(billion);
BENCHMARK_CAPTURE(draw_balls, hypergeometric, hypergeometric)
    ->ArgsProduct({{100, billion}, {2, 10, 50}})
    ->Args({billion, billion / 2});
BENCHMARK_CAPTURE(draw_balls, binomial, binomial)->Args({100, 50})->Args({billion, billion / 2});

BENCHMARK(history_of_individuals)->Arg(100)->Arg(500);
BENCHMARK_CAPTURE(history, forward, forward_model)->Arg(100)->Arg(500)->Arg(100'000);
BENCHMARK_CAPTURE(history, backward, backward_model)->Arg(100)->Arg(billion);
BENCHMARK_CAPTURE(history, selection, selection_model)->Arg(100);

BENCHMARK_CAPTURE(regrow, forward, forward_model)->Arg(100)->Arg(500)->Arg(100'000);
BENCHMARK_CAPTURE(regrow, backward, backward_model)->Arg(100)->Arg(billion);
BENCHMARK_CAPTURE(regrow, selection, selection_model)->Arg(100);

}  // namespace
}  // namespace morantail
