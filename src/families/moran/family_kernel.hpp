#pragma once

#include <bit>
#include <cstdint>
#include <optional>
#include <vector>

#include "families/moran/deme.hpp"
#include "families/moran/schedule.hpp"

/// The forward model on family sizes. A generation costs as much as there are families, whatever N is.
namespace morantail {

class Seating;

/// The neutral model of constant size: a generation is one step, reproduction.
class FamilyKernel {
 public:
  struct State {
    std::optional<Deme> deme;  ///< until two families are left; from then on one number is quicker to keep
    int first_of_two = 0;
    Labels labels{};
    std::uint64_t offspring = 0;
  };

  explicit FamilyKernel(const Moran& model)
      : population_(model.population), offspring_(model.offspring, model.population) {}

  [[nodiscard]] State start() const { return {Deme(population_, 0)}; }

  bool step(State& state, Row& row) const { return step_with(offspring_(row), state, row); }

  bool step_with(int offspring, State& state, Row& row) const {
    state.offspring += offspring;
    if (state.deme) return step_with_many(state, offspring, row);
    const bool parent_in_first = row.below(population_) < state.first_of_two;
    state.first_of_two = reproduce_two(population_, state.first_of_two, parent_in_first, offspring, row);
    return state.first_of_two == 0 || state.first_of_two == population_;
  }

  /// A history is the further from its end, the more individuals are outside the largest family.
  [[nodiscard]] Guide guide(const State& state) const {
    const int largest = state.deme ? state.deme->largest().size
                                   : std::max(state.first_of_two, population_ - state.first_of_two);
    return std::bit_width(static_cast<unsigned>(population_ - largest));
  }

  static std::uint64_t morantail_recorded(const State& state) { return state.offspring; }

  static int morantail_effort(const State& state) { return state.deme ? state.deme->effort() : 3; }

 private:
  static bool step_with_many(State& state, int offspring, Row& row);

  int population_;
  OffspringSampler offspring_;
};

/// With selection, changes of size or demes: a generation is reproduction, resizing and migration. Without
/// any of them, it makes the same history from the same rows as FamilyKernel.
class VariantKernel {
 public:
  struct State {
    std::vector<Deme> demes{};
    Labels labels{};
    int t = 0;
    int epoch = 0;
    std::uint64_t offspring = 0;
  };

  explicit VariantKernel(const Moran& model) : schedule_(model) {}

  [[nodiscard]] State start() const;

  /// `seating`, if there is one, is told of every event.
  bool step(State& state, Row& row, Seating* seating = nullptr) const;
  /// As without variants; and whether selection is still at work, and whether the demes are ruled by
  /// different families.
  [[nodiscard]] Guide guide(const State& state) const;

  static std::uint64_t morantail_recorded(const State& state) { return state.offspring; }

  static int morantail_effort(const State& state);

 protected:
  /// The super parent of deme `d`, by its entry there, has its family.
  static void breed(State& state, int d, int parent, int offspring, Row& row, Seating* seating);
  /// All that follows reproduction.
  bool end_generation(State& state, Row& row, Seating* seating) const;

  Schedule schedule_;

 private:
  void resize(State& state, Row& row, Seating* seating) const;
  void migrate(State& state, Row& row, Seating* seating) const;
};

}  // namespace morantail
