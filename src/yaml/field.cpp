#include "yaml/field.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "yaml/scalars.hpp"
#include "yaml/text.hpp"

namespace morantail::yaml {
namespace {

std::string describe_value(const TreeNode& node) {
  if (node.kind == Kind::scalar) return fmt::format("'{}'", excerpt(node.text));
  if (node.kind == Kind::empty) return "an empty value";
  if (node.kind == Kind::map) return node.children.empty() ? "an empty map" : "a map";
  return node.children.empty() ? "an empty list" : fmt::format("a list of {}", node.children.size());
}

}  // namespace

bool Field::filled() const { return is(Kind::scalar) || (given() && !node_->children.empty()); }

bool Field::chosen() const { return given() && lower_case(trim(scalar())) != "auto"; }

Field Field::section(std::string_view example) const {
  if (given() && !is(Kind::empty) && !is(Kind::map)) {
    const bool lacks_space = scalar().find_first_of(":=") != std::string_view::npos;
    refuse_value(fmt::format("keys and values, such as {}", example),
                 lacks_space ? "a key is followed by a colon and a space" : "");
  }
  return *this;
}

Field Field::operator[](std::string_view name) const {
  const Child* child = given() ? find(*node_, name) : nullptr;
  if (child == nullptr) return {nullptr, join_key(key_, name), place_};
  return {child->value.get(), join_key(key_, name), child->place};
}

std::vector<Field> Field::list(std::string_view valid) const {
  if (!is(Kind::list) || !filled()) refuse_value(valid);
  std::vector<Field> items;
  items.reserve(node_->children.size());
  for (const Child& child : node_->children) items.emplace_back(child.value.get(), key_ + "[]", child.place);
  return items;
}

const std::vector<Child>& Field::map(std::string_view valid) const {
  if (!is(Kind::map) || !filled()) refuse_value(valid);
  return node_->children;
}

const std::string& Field::text(std::string_view valid) const {
  if (!is(Kind::scalar)) refuse_value(valid);
  return node_->text;
}

double Field::number(std::string_view valid, bool (*accepts)(double)) const {
  const std::optional<double> value = parse_number(scalar());
  if (!value || !accepts(*value)) refuse_value(valid, explain_bad_number(scalar()));
  return *value;
}

double Field::probability() const {
  return number("a probability from 0 to 1", [](double p) { return p >= 0 && p <= 1; });
}

std::int64_t Field::long_integer(std::int64_t least, std::int64_t most, std::string_view note) const {
  const std::optional<std::int64_t> value = parse_integer(scalar());
  const bool is_ambiguous = has_thousands_point(scalar());
  if (!value || *value < least || *value > most || is_ambiguous) {
    refuse_value(fmt::format("a whole number from {} to {}{}", least, most, note),
                 is_ambiguous ? "the point may be a decimal one or mark thousands: leave it out"
                              : explain_bad_number(scalar()));
  }
  return *value;
}

int Field::integer(int least, int most, std::string_view note) const {
  return static_cast<int>(long_integer(least, most, note));
}

double Field::seconds() const {
  const std::optional<double> value = parse_duration(scalar());
  if (!value || *value <= 0) {
    refuse_value("a duration above zero, such as 90s, 30m, 2h, 1:30:00 or 1-12:00:00",
                 parse_number(scalar()) ? "the unit is missing" : explain_bad_number(scalar()));
  }
  return *value;
}

std::size_t Field::choice(std::span<const std::string_view> words) const {
  const auto found = std::ranges::find(words, lower_case(trim(scalar())));
  if (found == words.end()) refuse_value(list_in_words(words, "or"));
  return static_cast<std::size_t>(found - words.begin());
}

void Field::refuse_keys_of_other_laws(std::string_view law,
                                      std::initializer_list<Parameter> parameters) const {
  for (const auto& [name, owner] : parameters) {
    if ((*this)[name].given() && owner != law)
      (*this)[name].refuse(fmt::format("belongs to law: {}, but the law is {}", owner, law));
  }
}

void Field::refuse(std::string_view problem) const {
  yaml::refuse(place_, key_.empty() ? std::string(problem) : fmt::format("{}: {}", key_, problem));
}

void Field::refuse_value(std::string_view valid, std::string_view hint) const {
  if (!given()) refuse(fmt::format("missing; expected {}", valid));
  if (node_->at_tight_comma) hint = "if that is a decimal comma in the list, write a point";
  refuse(
      fmt::format("expected {}, not {}{}{}", valid, describe_value(*node_), hint.empty() ? "" : "; ", hint));
}

}  // namespace morantail::yaml
