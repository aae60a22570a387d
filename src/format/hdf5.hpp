#pragma once

#include <hdf5.h>

#include <cstdint>
#include <limits>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "base/record.hpp"

/// The objects of HDF5's C library, as values that close themselves. Every failure is an Error.
namespace morantail::hdf5 {

/// Names the object that is missing, malformed or damaged, or that could not be made.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Passes on the result of a call into the library, unless that reports a failure.
template <class Number>
Number checked(Number result, const std::string& object) {
  if (result < 0) throw Error(object);
  return result;
}

/// Owns an identifier of any kind.
class Handle {
 public:
  Handle(hid_t id, const std::string& object) : id_(checked(id, object)) {}
  ~Handle() {
    if (id_ >= 0) H5Idec_ref(id_);
  }
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, -1)) {}
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  Handle& operator=(Handle&&) = delete;

  [[nodiscard]] hid_t id() const { return id_; }
  [[nodiscard]] hid_t release() { return std::exchange(id_, -1); }

 private:
  hid_t id_;
};

/// A creation property list that records no times, so that equal contents give equal files.
inline Handle untimed(hid_t list_class) {
  Handle list(H5Pcreate(list_class), "a property list");
  checked(H5Pset_obj_track_times(list.id(), false), "a property list");
  return list;
}

/// UTF-8 of `size` bytes, or of H5T_VARIABLE.
inline Handle string_type(std::size_t size) {
  Handle type(H5Tcopy(H5T_C_S1), "a string type");
  checked(H5Tset_size(type.id(), size), "a string type");
  checked(H5Tset_cset(type.id(), H5T_CSET_UTF8), "a string type");
  return type;
}

/// Keeps the library from printing errors, but only while it lives: the program around us may rely on them.
class Silence {
 public:
  Silence() : saved_(H5Eget_auto2(H5E_DEFAULT, &printer_, &printer_data_) >= 0) {
    if (saved_) H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  }
  ~Silence() {
    if (saved_) H5Eset_auto2(H5E_DEFAULT, printer_, printer_data_);
  }
  Silence(const Silence&) = delete;
  Silence& operator=(const Silence&) = delete;

 private:
  H5E_auto2_t printer_ = nullptr;
  void* printer_data_ = nullptr;
  bool saved_;
};

using Shape = std::vector<hsize_t>;

/// In the shape that a reader expects, an axis of any length.
inline constexpr hsize_t any_length = std::numeric_limits<hsize_t>::max();

template <class Number>
hid_t type_of() {
  if constexpr (std::is_same_v<Number, double>) {
    return H5T_NATIVE_DOUBLE;
  } else if constexpr (std::is_same_v<Number, std::int64_t>) {
    return H5T_NATIVE_INT64;
  } else if constexpr (std::is_same_v<Number, std::uint64_t>) {
    return H5T_NATIVE_UINT64;
  } else if constexpr (std::is_same_v<Number, int>) {
    return H5T_NATIVE_INT;
  } else {
    static_assert(std::is_same_v<Number, std::uint8_t>);
    return H5T_NATIVE_UINT8;
  }
}

/// An array of one or more axes.
class Dataset {
 public:
  [[nodiscard]] std::vector<std::string> read_texts() const;

  [[nodiscard]] const Shape& shape() const { return shape_; }

  /// Both take the numbers row by row. A slice is all that has one index on the first axis.
  template <class Number>
  void write(const std::vector<Number>& values) const {
    write_slices(0, shape_.front(), type_of<Number>(), values.data(), values.size());
  }
  template <class Number>
  void write_slice(hsize_t index, const std::vector<Number>& values) const {
    write_slices(index, 1, type_of<Number>(), values.data(), values.size());
  }

  template <class Number>
  [[nodiscard]] std::vector<Number> read() const {
    std::vector<Number> values(size());
    read_all(type_of<Number>(), values.data());
    return values;
  }

  /// The values, which must be stored in just one of the types of an Array.
  [[nodiscard]] Array read_array() const;

  [[nodiscard]] bool is_of(hid_t type) const;
  [[nodiscard]] bool has_checksum() const;
  /// True if it was cut after it had been made.
  [[nodiscard]] bool was_resized() const;

  /// Reads the numbers a piece at a time and drops them, which tests their checksums in little memory.
  void verify() const;

  /// Makes this a dimension scale, which tools use to label the first axis of each dataset it is attached to.
  void make_scale(const std::string& name) const;
  void attach_scale(const Dataset& scale) const;

 private:
  friend class Group;
  Dataset(Handle handle, std::string path);

  [[nodiscard]] std::size_t size() const;
  void write_slices(hsize_t first, hsize_t count, hid_t type, const void* values, std::size_t size) const;
  void read_all(hid_t type, void* values) const;

  Handle handle_;
  std::string path_;
  Shape shape_;
};

/// A group with its attributes and members.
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

  /// Every dataset has checksums, and a large one is compressed, unless it is unsigned.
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

  /// Strings are padded to one length, as those of variable length can't have a checksum.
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
