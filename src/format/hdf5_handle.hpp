#pragma once

#include <hdf5.h>

#include <stdexcept>
#include <string>
#include <utility>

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

}  // namespace morantail::hdf5
