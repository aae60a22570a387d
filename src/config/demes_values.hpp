#pragma once

#include <array>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "config/field.hpp"

/// The single values of a Demes model. A key has the same type wherever it stands.
namespace morantail::config::demes {

inline constexpr std::array<std::string_view, 3> size_function_words{"constant", "exponential", "linear"};

/// Refuses anything but a map of these keys, and a value that its key can't have. The field may be absent.
Field checked_map(const Field& field, std::initializer_list<std::string_view> keys);

/// The items of a list that may be absent or empty.
std::vector<Field> items(const Field& field);

const std::string& name(const Field& field);
double start_time(const Field& field);
double end_time(const Field& field);
double positive(const Field& field);
double rate(const Field& field);
std::vector<double> proportions(const Field& field);

}  // namespace morantail::config::demes
