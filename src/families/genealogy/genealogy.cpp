#include "families/genealogy/genealogy.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/limits.hpp"
#include "base/numeric.hpp"
#include "families/model.hpp"
#include "morantail/error.hpp"
#include "random/streams.hpp"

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

Genealogy::Genealogy(const std::vector<std::string>& names, const std::vector<int>& sample,
                     const detail::Xi& xi, const std::function<bool(Row&, Genealogy*)>& step)
    : names_(names),
      leaves_(std::reduce(sample.begin(), sample.end())),
      lineages_(sample.size()),
      choices_(0) {
  for (int deme = 0; deme < length(sample) && leaves_ <= limits::leaves; ++deme) {
    for (int number = 1; number <= sample[deme]; ++number) {
      lineages_[deme].push_back(length(nodes_));
      nodes_.push_back(
          {newick_label(fmt::format("{}{}{}", names[deme], names[deme].empty() ? "" : ".", number))});
    }
  }
  std::uint64_t seed = 0;
  for (const std::uint64_t key : xi.keys) seed = Row(seed ^ key).bits();
  choices_ = stream(seed, Purpose::genealogy);
  bool have_met = false;
  detail::for_each_row(xi, [&](Row& row) { have_met = have_met || step(row, this); });
  if (!have_met)
    throw InputError("this history leaves the range before its lineages have met, so it has no tree");
}

int Genealogy::take(int deme) {
  std::vector<int>& lineages = lineages_[deme];
  const int node = std::exchange(lineages[choices_.below(length(lineages))], lineages.back());
  lineages.pop_back();
  return node;
}

void Genealogy::merge(int deme, int lineages, double time) {
  mergers_.push_back({time, deme, lineages});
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

void Genealogy::show(const Replay& replay) const {
  if (replay.view == Replay::View::newick) return replay.add_row({newick()});
  const bool as_csv = replay.view == Replay::View::csv;
  const auto add_row = [&](std::vector<std::string> cells, const std::string& deme) {
    if (as_csv || names_.size() > 1) cells.push_back(deme);
    replay.add_row(cells);
  };
  add_row({"t", as_csv ? "merged" : "lineages that merge", as_csv ? "lineages" : "lineages left"}, "deme");
  int left = leaves_;
  for (const auto& [time, deme, lineages] : mergers_) {
    const bool is_whole = (time == std::floor(time) && time < 1e19) || (!as_csv && time >= 1e7 && time < 1e9);
    add_row({fmt::format(fmt::runtime(is_whole ? "{:.0f}"
                                      : as_csv ? "{}"
                                               : "{:.7g}"),
                         time),
             std::to_string(lineages), std::to_string(left -= lineages - 1)},
            names_[deme]);
  }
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
