#pragma once

#include <array>
#include <string_view>
#include <utility>

#include "families/coalescent/coalescent.hpp"
#include "families/genealogy/describe.hpp"
#include "families/model.hpp"

/// The family of the coalescents, as the rest of the program sees it.
namespace morantail {

inline constexpr std::array<std::string_view, 3> coalescent_words{"kingman", "beta", "dirac"};

ModelFamily coalescent_family();

struct CoalescentModel : Model {
  explicit CoalescentModel(Coalescent data) : model(std::move(data)) {}

  [[nodiscard]] yaml::Entries entries() const override;
  [[nodiscard]] Kernel kernel(const RunRequest& request, const Origin& origin) const override;
  [[nodiscard]] ModelLabels labels() const override;
  [[nodiscard]] bool is_whole() const override { return model.observable == Observable::segregating_sites; }
  [[nodiscard]] Reach reach(const RunRequest& request) const override;
  void check(const yaml::Field& root, const RunRequest& request) const override;
  [[nodiscard]] std::optional<AnyModel> spelt_like(const AnyModel& other) const override;
  void replay(const Replay& replay) const override;
  [[nodiscard]] ExactLaw solve(const Range& range, const Poll& poll) const override;

  /// For the leaves of a tree. A plain population has none.
  [[nodiscard]] std::vector<std::string> deme_names() const;

  Coalescent model;
};

}  // namespace morantail
