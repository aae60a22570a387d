#pragma once

#include <initializer_list>
#include <optional>
#include <string>
#include <utility>

#include "config/field.hpp"
#include "config/settings.hpp"

/// From a tree, overrides already applied, to the valid settings of one task.
namespace morantail::config {

struct Reading {
  Settings settings;
  std::optional<std::string> warning;  ///< names the keys that have no effect under this method
};

/// With the name of a user's `process`, there must be no model; without one, there must be.
Reading read_settings(const Field& root, const std::optional<std::string>& process);

Model read_model(const Field& field, Method method);

/// `section` is the model, with its names checked.
Coalescent read_coalescent(const Field& section, Method method);

/// It is checked wherever it is given, but 0 unless the observable counts sites.
double read_mutation(const Field& field, Observable observable);

/// `parameters` has each key with the law that it belongs to.
void refuse_keys_of_other_laws(
    const Field& section, std::string_view law,
    std::initializer_list<std::pair<std::string_view, std::string_view>> parameters);

/// `settings` has its model, method and range.
TemperingOptions read_tempering(const Field& field, const Settings& settings);

/// Refuses a run that is known, from its settings or its model's tail, to end past a limit.
void check_reach(const Field& root, const Settings& settings);

}  // namespace morantail::config
