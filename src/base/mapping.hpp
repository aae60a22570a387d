#pragma once

#include <algorithm>
#include <functional>
#include <span>
#include <stdexcept>
#include <type_traits>

#include "base/record.hpp"

namespace morantail {

/// Ties variables to the names in a record. One list of such ties both saves and restores, so the two can't
/// drift apart. A name that the record lacks leaves its variable as it is, so adding one needs no new format.
class Mapping {
 public:
  static Mapping saving(Record& record) { return {&record, record, ""}; }
  static Mapping restoring(const Record& record) { return {nullptr, record, ""}; }

  [[nodiscard]] bool saves() const { return out_ != nullptr; }
  [[nodiscard]] Mapping group(const std::string& name) const { return {out_, in_, prefix_ + name + "/"}; }

  /// A number or a text, or a vector or an array of them.
  template <class T>
  void operator()(const std::string& name, T& value) const {
    if constexpr (std::ranges::range<T> && !std::is_same_v<T, std::string>) {
      column(name, value, std::identity());
    } else {
      std::span<T, 1> one(&value, 1);
      column(name, one, std::identity());
    }
  }

  /// One member of each of some items.
  void column(const std::string& name, auto& items, auto member) const {
    using Value = std::remove_reference_t<decltype(std::invoke(member, items[0]))>;
    if (saves()) {
      auto& values = start<Value>(name);
      for (auto& item : items) values.push_back(static_cast<Stored<Value>>(std::invoke(member, item)));
    } else if (const auto* values = find<Value>(name)) {
      fit(items, values->size());
      for (std::size_t i = 0; i < items.size(); ++i)
        std::invoke(member, items[i]) = static_cast<Value>((*values)[i]);
    }
  }

  /// A member that is itself a vector or an array: all its values in one array, and their numbers in another.
  void rows(const std::string& name, auto& items, auto member) const {
    using Value = typename std::remove_reference_t<decltype(std::invoke(member, items[0]))>::value_type;
    if (saves()) {
      auto& values = start<Value>(name);
      auto& sizes = start<int>(name + "_sizes");
      for (auto& item : items) {
        const auto& row = std::invoke(member, item);
        values.insert(values.end(), row.begin(), row.end());
        sizes.push_back(std::ssize(row));
      }
    } else if (const auto* sizes = find<int>(name + "_sizes")) {
      require(find<Value>(name) != nullptr);
      std::span values = *find<Value>(name);
      fit(items, sizes->size());
      for (std::size_t i = 0; i < items.size(); ++i) {
        const auto size = static_cast<std::size_t>((*sizes)[i]);
        require(size <= values.size());
        fit(std::invoke(member, items[i]), size);
        std::copy_n(values.begin(), size, std::invoke(member, items[i]).begin());
        values = values.subspan(size);
      }
    }
  }

  static void require(bool sound) {
    if (!sound) throw std::runtime_error("the stored state is damaged");
  }

 private:
  template <class T>
  using Stored = std::conditional_t<std::is_enum_v<T> || std::is_same_v<T, bool> || std::signed_integral<T>,
                                    std::int64_t, T>;

  Mapping(Record* out, const Record& in, std::string prefix)
      : out_(out), in_(in), prefix_(std::move(prefix)) {}

  template <class T>
  [[nodiscard]] std::vector<Stored<T>>& start(const std::string& name) const {
    return (*out_)[prefix_ + name].emplace<std::vector<Stored<T>>>();
  }

  template <class T>
  [[nodiscard]] const std::vector<Stored<T>>* find(const std::string& name) const {
    const auto entry = in_.find(prefix_ + name);
    if (entry == in_.end()) return nullptr;
    require(std::holds_alternative<std::vector<Stored<T>>>(entry->second));
    return &std::get<std::vector<Stored<T>>>(entry->second);
  }

  static void fit(auto& items, std::size_t size) {
    if constexpr (requires { items.resize(size); }) items.resize(size);
    require(items.size() == size);
  }

  Record* out_;
  const Record& in_;
  std::string prefix_;
};

}  // namespace morantail
