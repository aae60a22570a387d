#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "morantail/detail/simulator.hpp"

namespace morantail {

struct Replay;

/// A tree that grows from its leaves as a backward kernel reports its events. A kernel knows only how many
/// lineages take part in one; which ones is a uniform choice, made here.
class Genealogy {
 public:
  /// The tree of a history, which must reach the common ancestor. `step` is a kernel's. The same rows always
  /// give the same tree. Leaves are called "name.1", "name.2", … by their deme, or by number where that has
  /// no name.
  Genealogy(const std::vector<std::string>& names, const std::vector<int>& sample, const detail::Xi& xi,
            const std::function<bool(Row&, Genealogy*)>& step);

  void merge(int deme, int lineages, double time);
  void move(int from, int to, int lineages);

  void show(const Replay& replay) const;
  /// With the lengths of its branches. Throws InputError for too many leaves.
  [[nodiscard]] std::string newick() const;

 private:
  struct Merger {
    double time = 0;
    int deme = 0;
    int lineages = 0;
  };

  struct Node {
    std::string label{};
    double time = 0;
    int parent = -1;
    int first_child = -1;
    int next_sibling = -1;
  };

  int take(int deme);

  std::vector<std::string> names_;
  int leaves_;
  std::vector<Merger> mergers_;
  std::vector<Node> nodes_;                 ///< empty if the leaves are too many
  std::vector<std::vector<int>> lineages_;  ///< by deme, the nodes that have no parent yet
  Row choices_;
};

/// For a kernel whose step tells a tree of its events.
Genealogy genealogy_of(const auto& kernel, const detail::Xi& xi, const std::vector<int>& sample,
                       const std::vector<std::string>& names = {""}) {
  auto state = kernel.start();
  return {names, sample, xi, [&](Row& row, Genealogy* tree) { return kernel.step(state, row, tree); }};
}

}  // namespace morantail
