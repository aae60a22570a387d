#pragma once

#include <optional>
#include <string>

#include "config/field.hpp"
#include "models/demography.hpp"

/// The Demes format, https://popsim-consortium.github.io/demes-spec-docs/: reading it strictly, and writing
/// it.
namespace morantail::config {

struct DemesModel {
  Demography demography;
  std::optional<Field> unmodelled;  ///< the first rate of selfing or cloning that is not 0
};

/// Checks a model and resolves it, with its times in generations. Its tree must have kept the case of its
/// keys.
DemesModel read_demes_model(const Field& root);

/// A model on one line that resolves to the same bits.
std::string demes_text(const Demography& demography);

}  // namespace morantail::config
