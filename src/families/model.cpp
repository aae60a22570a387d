#include "families/model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/limits.hpp"
#include "morantail/error.hpp"

namespace morantail {

double Model::read_t_max(const yaml::Field& field, Method /*method*/) const {
  if (is_whole()) return static_cast<double>(field.long_integer(1, static_cast<std::int64_t>(limits::score)));
  return field.number("a number above 0, up to 9e18", [](double t) { return t > 0 && t <= limits::score; });
}

std::optional<AnyModel> Model::spelt_like(const AnyModel& /*other*/) const { return std::nullopt; }

void Model::replay(const Replay& /*replay*/) const {
  throw InputError("this model can't show its histories");
}

ExactLaw Model::solve(const Range& /*range*/, const Poll& /*poll*/) const {
  throw InputError("method: exact can't solve this model; use tempering or direct");
}

/// What it measures is only known when it runs.
double UserProcess::read_t_max(const yaml::Field& field, Method /*method*/) const {
  return field.number("a finite number", [](double value) { return std::isfinite(value); });
}

AnyModel read_model(const yaml::Field& field, Method method, Warnings& warnings) {
  constexpr std::string_view example = "{population: 100, offspring: {law: beta, alpha: 1}}";
  if (!field.filled())
    field.refuse_value(fmt::format("a population and an offspring law, such as {}", example));
  const yaml::Field section = field.section(example);
  const std::vector<ModelFamily>& all = model_families();
  const ModelFamily& family = *std::find_if(all.begin(), all.end() - 1,
                                            [&](const ModelFamily& any) { return section[any.key].given(); });
  for (const yaml::Child& child : section.children()) {
    const auto has_key = [&](const ModelFamily& any) {
      return std::ranges::any_of(any.keys,
                                 [&](std::string_view key) { return yaml::is_within(key, child.key); });
    };
    if (has_key(family)) continue;
    const ModelFamily& owner = *std::ranges::find_if(all, has_key);
    section[child.key].refuse(
        &family == &all.back()
            ? fmt::format("needs {}, such as model.{}: {}", owner.title, owner.key, owner.example)
            : fmt::format("belongs to {}, and contradicts model.{}; remove one", owner.title, family.key));
  }
  return family.read(section, method, warnings);
}

}  // namespace morantail
