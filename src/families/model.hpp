#pragma once

#include <concepts>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "families/exact/law.hpp"
#include "families/reach.hpp"
#include "process/kernel.hpp"
#include "yaml/text.hpp"

/// All that the rest of the program knows of a model. A family of models is a folder beside this file, with a
/// class derived from `Model`, a `ModelFamily` that reads it, and a line in families.cpp.
namespace morantail {

/// The words for a model's results. They go into the file, so that the plots need know no model.
struct ModelLabels {
  std::string observable{};  ///< as a configuration spells it
  std::string symbol{};      ///< as mathematics in TeX
  std::string name{};        ///< to stand before the symbol, if that needs it
  std::string unit{};        ///< in the singular
  yaml::Entries aspects{};   ///< the parts of a title, such as {"population", "N = 100"}
};

/// What chooses a kernel, besides the settings.
struct Origin {
  std::string kernel{};                 ///< the name in a checkpoint; empty for a new run
  detail::SimulatorFactory supplied{};  ///< by a user's program
};

/// A stored history, and how to show it.
struct Replay {
  enum class View { table, csv, newick };
  std::string kernel;
  const detail::Xi& xi;
  View view;
  std::function<void(const std::vector<std::string>& cells)>
      add_row;  ///< the titles first; a tree is one cell
};

class AnyModel;

/// The first two members are needed. The others have defaults that claim nothing.
class Model {
 public:
  virtual ~Model() = default;

  /// Its settings, defaults included. They read back as this model, and every value has one spelling.
  [[nodiscard]] virtual yaml::Entries entries() const = 0;
  /// The process that the samplers get.
  [[nodiscard]] virtual Kernel kernel(const RunRequest& request, const Origin& origin) const = 0;

  [[nodiscard]] virtual ModelLabels labels() const { return {}; }
  /// Whether the observable is a whole number, as `range.t_max` and `range.bin` then are.
  [[nodiscard]] virtual bool is_whole() const { return false; }
  [[nodiscard]] virtual double read_t_max(const yaml::Field& field, Method method) const;
  [[nodiscard]] virtual Reach reach(const RunRequest& /*request*/) const { return {}; }
  /// Refuses a run that is past a limit of this family's own. `root` is the configuration.
  virtual void check(const yaml::Field& /*root*/, const RunRequest& /*request*/) const {}
  [[nodiscard]] virtual Footprint footprint(const RunRequest& /*request*/) const { return {}; }
  /// One law can be written in several ways. This model with each part that has the law of `other`'s written
  /// as it is there, so that what still differs is a true difference.
  [[nodiscard]] virtual std::optional<AnyModel> spelt_like(const AnyModel& other) const;
  virtual void replay(const Replay& replay) const;
  /// For `method: exact`.
  [[nodiscard]] virtual ExactLaw solve(const Range& range, const Poll& poll) const;
};

/// A model of any family, as a value.
class AnyModel {
 public:
  template <std::derived_from<Model> M>
  AnyModel(M model) : model_(std::make_shared<const M>(std::move(model))) {}

  const Model* operator->() const { return model_.get(); }
  /// Null if it is of another family.
  template <class M>
  [[nodiscard]] const M* as() const {
    return dynamic_cast<const M*>(model_.get());
  }
  [[nodiscard]] AnyModel spelt_like(const AnyModel& other) const {
    return model_->spelt_like(other).value_or(*this);
  }
  bool operator==(const AnyModel& other) const { return model_->entries() == other->entries(); }

 private:
  std::shared_ptr<const Model> model_;
};

/// A process or function of a user's own. A file records only its name.
struct UserProcess final : Model {
  explicit UserProcess(std::string text = "") : name(std::move(text)) {}

  [[nodiscard]] yaml::Entries entries() const override { return {{"process", yaml::quoted_text(name)}}; }
  [[nodiscard]] Kernel kernel(const RunRequest& /*request*/, const Origin& origin) const override {
    return user_kernel(origin.supplied, origin.kernel);
  }
  [[nodiscard]] double read_t_max(const yaml::Field& field, Method method) const override;

  std::string name;
};

using Warnings = std::vector<std::string>;

/// How a configuration names a family.
struct ModelFamily {
  std::string_view key;      ///< in `model`; it chooses this family
  std::string_view example;  ///< of that key's value
  std::string_view title;    ///< such as "a coalescent"
  /// Every setting in `model`, dotted, in the order of `Model::entries`.
  std::vector<std::string_view> keys;
  AnyModel (*read)(const yaml::Field& section, Method method, Warnings& warnings);
};

const std::vector<ModelFamily>& model_families();

/// Reads the section `model`, whose names have been checked.
AnyModel read_model(const yaml::Field& field, Method method, Warnings& warnings);

}  // namespace morantail
