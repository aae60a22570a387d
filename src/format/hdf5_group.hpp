#pragma once

#include <string>
#include <utility>
#include <vector>

#include "format/hdf5_dataset.hpp"

namespace morantail::hdf5 {

/// A group with its attributes and members. Every failure is an hdf5::Error.
class Group {
 public:
  Group(Handle handle, std::string path) : handle_(std::move(handle)), path_(std::move(path)) {}

  [[nodiscard]] hid_t id() const { return handle_.id(); }

  [[nodiscard]] bool has(const std::string& name) const;
  [[nodiscard]] Group add_group(const std::string& name) const;
  /// Makes those that are missing of the groups before the last slash of `path`.
  void add_groups(const std::string& path) const;
  [[nodiscard]] Group group(const std::string& name) const;

  [[nodiscard]] bool has_attribute(const std::string& name) const;
  void set_text(const std::string& name, const std::string& text) const;
  [[nodiscard]] std::string text(const std::string& name) const;

  template <class Number>
  void set_number(const std::string& name, Number value) const {
    write_attribute(name, type_of<Number>(), &value);
  }
  template <class Number>
  [[nodiscard]] Number number(const std::string& name) const {
    Number value{};
    read_attribute(name, type_of<Number>(), &value);
    return value;
  }

  [[nodiscard]] Dataset add_dataset(const std::string& name, hid_t type, const Shape& shape) const;
  [[nodiscard]] Dataset dataset(const std::string& name, const Shape& expected) const;

  template <class Number>
  void add_numbers(const std::string& name, const std::vector<Number>& values, const Shape& shape) const {
    add_dataset(name, type_of<Number>(), shape).write(values);
  }
  template <class Number>
  void add_numbers(const std::string& name, const std::vector<Number>& values) const {
    add_numbers(name, values, {values.size()});
  }

  void add_texts(const std::string& name, const std::vector<std::string>& texts) const;

  /// `path` may lead through groups, which are made if need be.
  void add_array(const std::string& path, const Array& array) const;

 private:
  [[nodiscard]] std::string path_of(const std::string& name) const { return path_ + "/" + name; }
  [[nodiscard]] std::string attribute_path(const std::string& name) const;
  void write_attribute(const std::string& name, hid_t type, const void* value) const;
  void read_attribute(const std::string& name, hid_t type, void* value) const;

  Handle handle_;
  std::string path_;  ///< empty for the root
};

}  // namespace morantail::hdf5
