#pragma once

#include <array>
#include <string_view>
#include <utility>

#include "families/genealogy/describe.hpp"
#include "families/model.hpp"
#include "families/moran/moran.hpp"

/// The Moran family, as the rest of the program sees it.
namespace morantail {

inline constexpr std::array<std::string_view, 4> law_words{"beta", "fixed", "fraction", "table"};
inline constexpr std::array<std::string_view, 2> direction_words{"forward", "backward"};
inline constexpr std::array<std::string_view, 2> layout_words{"island", "ring"};

ModelFamily moran_family();

struct MoranModel : Model {
  explicit MoranModel(Moran data) : model(std::move(data)) {}

  [[nodiscard]] yaml::Entries entries() const override;
  [[nodiscard]] Kernel kernel(const RunRequest& request, const Origin& origin) const override;
  [[nodiscard]] ModelLabels labels() const override;
  [[nodiscard]] bool is_whole() const override { return true; }
  [[nodiscard]] double read_t_max(const yaml::Field& field, Method method) const override;
  [[nodiscard]] Reach reach(const RunRequest& request) const override;
  void check(const yaml::Field& root, const RunRequest& request) const override;
  [[nodiscard]] Footprint footprint(const RunRequest& request) const override;
  [[nodiscard]] std::optional<AnyModel> spelt_like(const AnyModel& other) const override;
  void replay(const Replay& replay) const override;
  [[nodiscard]] ExactLaw solve(const Range& range, const Poll& poll) const override;

  Moran model;
};

}  // namespace morantail
