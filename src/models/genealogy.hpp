#pragma once

#include <string>
#include <vector>

#include "morantail/process.hpp"

namespace morantail {

/// A tree that grows from its leaves as a backward kernel reports its events. A kernel knows only how many
/// lineages take part in one; which ones is a uniform choice, made here.
class Genealogy {
 public:
  struct Merger {
    double time = 0;
    int deme = 0;
    int lineages = 0;
    int left = 0;  ///< in all demes, afterwards
  };

  /// Leaves are called "name.1", "name.2", … by their deme, or just by number where that has no name.
  Genealogy(const std::vector<std::string>& names, const std::vector<int>& sample, Row choices);

  void merge(int deme, int lineages, double time);
  void move(int from, int to, int lineages);

  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] const std::vector<Merger>& mergers() const { return mergers_; }

  /// The tree, once one lineage is left, with the lengths of its branches. Throws InputError for too many
  /// leaves.
  [[nodiscard]] std::string newick() const;

 private:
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

}  // namespace morantail
