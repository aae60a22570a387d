#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <type_traits>
#include <vector>

#include "base/record.hpp"
#include "format/hdf5_handle.hpp"

namespace morantail::hdf5 {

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

/// An array of one or more axes. Every failure is an hdf5::Error.
class Dataset {
 public:
  /// Every dataset has checksums, and a large one is compressed, unless it is unsigned.
  static Dataset create(const Handle& file, const std::string& path, hid_t type, const Shape& shape);
  static Dataset open(const Handle& file, const std::string& path, const Shape& expected);

  /// Strings are padded to one length, as those of variable length can't have a checksum.
  static void create_texts(const Handle& file, const std::string& path,
                           const std::vector<std::string>& texts);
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
  Dataset(Handle handle, std::string path);

  [[nodiscard]] std::size_t size() const;
  void write_slices(hsize_t first, hsize_t count, hid_t type, const void* values, std::size_t size) const;
  void read_all(hid_t type, void* values) const;

  Handle handle_;
  std::string path_;
  Shape shape_;
};

}  // namespace morantail::hdf5
