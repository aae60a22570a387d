#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "families/coalescent/demography.hpp"
#include "yaml/field.hpp"

/// The Demes format, https://popsim-consortium.github.io/demes-spec-docs/: reading it strictly, and writing
/// it.
namespace morantail {

inline constexpr std::array<std::string_view, 3> size_function_words{"constant", "exponential", "linear"};

struct DemesModel {
  Demography demography;
  std::optional<yaml::Field> unmodelled;  ///< the first rate of selfing or cloning that is not 0
};

/// Checks a model and resolves it, with its times in generations. Its tree must have kept the case of its
/// keys.
DemesModel read_demes_model(const yaml::Field& root);

/// A model on one line that resolves to the same bits.
std::string demes_text(const Demography& demography);

}  // namespace morantail
