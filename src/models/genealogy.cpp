#include "models/genealogy.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "base/limits.hpp"
#include "base/numeric.hpp"
#include "morantail/error.hpp"

namespace morantail {
namespace {

/// Newick reads a bare underscore as a blank, so that needs quotes too.
std::string newick_label(const std::string& name) {
  const auto is_plain = [](char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '.';
  };
  if (std::ranges::all_of(name, is_plain)) return name;
  std::string label = "'";
  for (const char c : name) label.append(c == '\'' ? 2 : 1, c);
  return label + "'";
}

}  // namespace

Genealogy::Genealogy(const std::vector<std::string>& names, const std::vector<int>& sample, Row choices)
    : names_(names),
      leaves_(std::reduce(sample.begin(), sample.end())),
      lineages_(sample.size()),
      choices_(choices) {
  if (leaves_ > limits::leaves) return;
  for (int deme = 0; deme < length(sample); ++deme) {
    for (int number = 1; number <= sample[deme]; ++number) {
      lineages_[deme].push_back(length(nodes_));
      nodes_.push_back(
          {newick_label(fmt::format("{}{}{}", names[deme], names[deme].empty() ? "" : ".", number))});
    }
  }
}

int Genealogy::take(int deme) {
  std::vector<int>& lineages = lineages_[deme];
  const int node = std::exchange(lineages[choices_.below(length(lineages))], lineages.back());
  lineages.pop_back();
  return node;
}

void Genealogy::merge(int deme, int lineages, double time) {
  mergers_.push_back(
      {time, deme, lineages, (mergers_.empty() ? leaves_ : mergers_.back().left) - lineages + 1});
  if (nodes_.empty()) return;
  Node parent{.time = time};
  for (int i = 0; i < lineages; ++i) {
    const int child = take(deme);
    nodes_[child].parent = length(nodes_);
    nodes_[child].next_sibling = std::exchange(parent.first_child, child);
  }
  lineages_[deme].push_back(length(nodes_));
  nodes_.push_back(parent);
}

void Genealogy::move(int from, int to, int lineages) {
  for (int i = 0; i < lineages && !nodes_.empty(); ++i) lineages_[to].push_back(take(from));
}

std::string Genealogy::newick() const {
  if (nodes_.empty()) {
    throw InputError(fmt::format("a tree of {} leaves is past the limit of {}; run a smaller model.sample",
                                 leaves_, limits::leaves));
  }
  std::string text;
  for (const Node* node = &nodes_.back();; node = &nodes_[node->next_sibling]) {
    for (; node->first_child >= 0; node = &nodes_[node->first_child]) text += '(';
    text += node->label;
    for (;; node = &nodes_[node->parent]) {
      if (node->parent < 0) return text + ';';
      text +=
          fmt::format(":{}{}", nodes_[node->parent].time - node->time, node->next_sibling < 0 ? ')' : ',');
      if (node->next_sibling >= 0) break;
    }
  }
}

}  // namespace morantail
