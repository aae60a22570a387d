#include "format/hdf5_group.hpp"

#include <memory>
#include <tuple>

namespace morantail::hdf5 {

bool Group::has(const std::string& name) const {
  return checked(H5Lexists(handle_.id(), name.c_str(), H5P_DEFAULT), path_of(name)) > 0;
}

Group Group::add_group(const std::string& name) const {
  const Handle creation = untimed(H5P_GROUP_CREATE);
  const hid_t id = H5Gcreate2(handle_.id(), name.c_str(), H5P_DEFAULT, creation.id(), H5P_DEFAULT);
  return {Handle(id, path_of(name)), path_of(name)};
}

Group Group::group(const std::string& name) const {
  return {Handle(H5Gopen2(handle_.id(), name.c_str(), H5P_DEFAULT), path_of(name)), path_of(name)};
}

bool Group::has_attribute(const std::string& name) const {
  return checked(H5Aexists(handle_.id(), name.c_str()), attribute_path(name)) > 0;
}

void Group::set_text(const std::string& name, const std::string& text) const {
  const char* const characters = text.c_str();
  write_attribute(name, string_type(H5T_VARIABLE).id(), static_cast<const void*>(&characters));
}

std::string Group::text(const std::string& name) const {
  char* characters = nullptr;
  read_attribute(name, string_type(H5T_VARIABLE).id(), static_cast<void*>(&characters));
  const std::unique_ptr<char, herr_t (*)(void*)> owner(characters, H5free_memory);
  return characters == nullptr ? "" : characters;
}

Dataset Group::add_dataset(const std::string& name, hid_t type, const Shape& shape) const {
  return Dataset::create(handle_, path_of(name), type, shape);
}

Dataset Group::dataset(const std::string& name, const Shape& expected) const {
  return Dataset::open(handle_, path_of(name), expected);
}

void Group::add_texts(const std::string& name, const std::vector<std::string>& texts) const {
  Dataset::create_texts(handle_, path_of(name), texts);
}

void Group::add_groups(const std::string& path) const {
  for (std::size_t end = path.find('/'); end != std::string::npos; end = path.find('/', end + 1)) {
    if (!has(path.substr(0, end))) std::ignore = add_group(path.substr(0, end));
  }
}

void Group::add_array(const std::string& path, const Array& array) const {
  add_groups(path);
  const auto add = [&]<class Value>(const std::vector<Value>& values) {
    if constexpr (std::is_same_v<Value, std::string>) {
      add_texts(path, values);
    } else {
      add_numbers(path, values);
    }
  };
  std::visit(add, array);
}

std::string Group::attribute_path(const std::string& name) const {
  return "the attribute " + name + " of " + (path_.empty() ? "/" : path_);
}

void Group::write_attribute(const std::string& name, hid_t type, const void* value) const {
  const std::string path = attribute_path(name);
  const Handle space(H5Screate(H5S_SCALAR), path);
  const Handle attribute(H5Acreate2(handle_.id(), name.c_str(), type, space.id(), H5P_DEFAULT, H5P_DEFAULT),
                         path);
  checked(H5Awrite(attribute.id(), type, value), path);
}

void Group::read_attribute(const std::string& name, hid_t type, void* value) const {
  const std::string path = attribute_path(name);
  const Handle attribute(H5Aopen(handle_.id(), name.c_str(), H5P_DEFAULT), path);
  const Handle space(H5Aget_space(attribute.id()), path);
  if (H5Sget_simple_extent_npoints(space.id()) != 1) throw Error(path);
  checked(H5Aread(attribute.id(), type, value), path);
}

}  // namespace morantail::hdf5
