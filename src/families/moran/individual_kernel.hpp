#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "families/moran/schedule.hpp"

namespace morantail {

/// The forward model on individuals, as the paper simulates it: slow, plain, and our reference.
///
/// A row is an array of uniform numbers in three classes: super parent, offspring and survivors. The neutral
/// model has 1 + 1 + N. With variants each deme has its own, and resizing and migration draw from the third.
class IndividualKernel {
 public:
  struct State {
    std::vector<std::vector<int>> demes{};  ///< the labels, from 0
    std::vector<int> parents{};             ///< of the last generation, by place in their deme
    std::vector<int> family_sizes{};        ///< U of the last generation
    int t = 0;
    int epoch = 0;
    std::uint64_t offspring = 0;
    std::vector<int> order{};  ///< scratch space, as is `previous`
    std::vector<int> previous{};
  };

  explicit IndividualKernel(const Moran& model);

  /// The number of entries of each class in a row.
  static std::array<int, 3> row_layout(const Moran& model);
  static int row_size(const Moran& model) { return 2 * deme_count(model) + row_layout(model)[2]; }

  [[nodiscard]] State start() const;

  /// Returns true if all labels are now equal.
  bool step(State& state, std::span<const double> row) const;

 private:
  [[nodiscard]] int choose_parent(const std::vector<int>& deme, double u) const;
  void migrate(State& state, const double* entries) const;

  Schedule schedule_;
  int largest_deme_;
};

}  // namespace morantail
