#pragma once

#include <string>
#include <vector>

#include "families/genealogy/observable.hpp"
#include "families/model.hpp"

/// The parts of a `Model` that follow from its observable.
namespace morantail {

/// `model.mutation`. It is checked wherever it is given, but 0 unless the observable counts sites. That is no
/// error, so that one file serves for every observable.
double read_mutation(const yaml::Field& field, Observable observable, Warnings& warnings);

void add_observable(yaml::Entries& entries, Observable observable, double mutation);

/// The `aspects` of a model are followed by those of its observable.
ModelLabels labels_of(Observable observable, double mutation, yaml::Entries aspects);
std::string population_label(double size);
/// More than three items are cut down to the first and the last.
std::string shortened(const std::vector<std::string>& items, std::string_view separator = ", ");

Support backward_support(Observable observable, int demes);

/// The last two lineages make the tail, and merge at `pair_rate`.
Tail tail_of_pair(double pair_rate, int lineages, Observable observable, double mutation);

}  // namespace morantail
