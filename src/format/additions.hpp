#pragma once

#include <string>
#include <vector>

#include "format/hdf5_group.hpp"

/// What a user has added to a result file, and its passage to the file that replaces it.
namespace morantail {

/// An attribute or a member of the object at `owner`, a path that ends in a slash.
struct Item {
  std::string owner;
  std::string name;
  bool is_attribute = false;
};

/// All that the file holds so far, for /checkpoint/written. Whatever that does not list is an addition.
std::vector<std::string> list_items(const hdf5::Group& root);

std::vector<Item> additions_in(const hdf5::Group& root);

/// An addition whose place has gone, or has been taken, gets the same path under /displaced.
void copy_additions(const std::vector<Item>& additions, const hdf5::Group& from, const hdf5::Group& to);

}  // namespace morantail
