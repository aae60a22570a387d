#pragma once

#include <functional>
#include <string>
#include <vector>

#include "format/hdf5_group.hpp"

/// Listing and copying objects of which nothing is known. Paths are absolute.
namespace morantail::hdf5 {

bool exists(const Group& root, const std::string& path);
bool has_attribute(const Group& root, const std::string& path, const std::string& name);
std::vector<std::string> attributes_of(const Group& root, const std::string& path);
/// None for what is not a group.
std::vector<std::string> members_of(const Group& root, const std::string& path);

/// Copies from one file to another. A reference comes to point at the same path, or at nothing.
class Copier {
 public:
  Copier(const Group& from, const Group& to) : from_(from.id()), to_(to.id()) {}

  /// A link, a dataset, a type, or a group with all that is in it.
  void add_member(const std::string& path, const std::string& new_path);
  void add_attribute(const std::string& path, const std::string& name, const std::string& new_path,
                     const std::string& new_name);

  /// Copies the values that may hold references, now that their targets are there.
  void finish() const {
    for (const auto& step : put_off_) step();
  }

 private:
  using Transfer = std::function<herr_t(void*)>;

  void complete_object(const std::string& path, const std::string& new_path);
  void copy_values(hid_t type, hid_t space, const Transfer& read, const Transfer& write) const;
  void redirect(hid_t type, char* values, std::size_t count) const;
  void redirect_reference(hid_t type, char* reference) const;

  hid_t from_;
  hid_t to_;
  std::vector<std::function<void()>> put_off_;
};

}  // namespace morantail::hdf5
