#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "models/deme.hpp"
#include "models/schedule.hpp"

/// The forward model on family sizes. A generation costs as much as there are families, whatever N is.
namespace morantail {

/// The neutral model of constant size: a generation is one step, reproduction.
class FamilyKernel {
 public:
  struct State {
    std::optional<Deme> deme;  ///< until two families are left; from then on one number is quicker to keep
    int first_of_two = 0;
    Labels labels{};
    std::uint64_t offspring = 0;
  };

  explicit FamilyKernel(const Model& model)
      : population_(model.population), offspring_(model.offspring, model.population) {}

  [[nodiscard]] State start() const { return {Deme(population_, 0)}; }

  bool step(State& state, Row& row) const {
    const int offspring = offspring_(row);
    state.offspring += offspring;
    if (state.deme) return step_with_many(state, offspring, row);
    const bool parent_in_first = row.below(population_) < state.first_of_two;
    state.first_of_two = reproduce_two(population_, state.first_of_two, parent_in_first, offspring, row);
    return state.first_of_two == 0 || state.first_of_two == population_;
  }

  static std::uint64_t morantail_offspring(const State& state) { return state.offspring; }

  static int morantail_effort(const State& state) { return state.deme ? state.deme->effort() : 3; }

 private:
  static bool step_with_many(State& state, int offspring, Row& row);

  int population_;
  OffspringSampler offspring_;
};

/// With selection, changes of size or demes: a generation is reproduction, resizing and migration.
class VariantKernel {
 public:
  struct State {
    std::vector<Deme> demes{};
    Labels labels{};
    int t = 0;
    int epoch = 0;
    std::uint64_t offspring = 0;
  };

  explicit VariantKernel(const Model& model) : schedule_(model) {}

  [[nodiscard]] State start() const;

  bool step(State& state, Row& row) const;

  static std::uint64_t morantail_offspring(const State& state) { return state.offspring; }

  static int morantail_effort(const State& state);

 private:
  void reproduce(State& state, Row& row) const;
  void resize(State& state, Row& row) const;
  void migrate(State& state, Row& row) const;

  Schedule schedule_;
};

}  // namespace morantail
