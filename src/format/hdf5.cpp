#include "format/hdf5.hpp"

#include <hdf5_hl.h>

#include <algorithm>
#include <functional>
#include <memory>
#include <numeric>
#include <tuple>

namespace morantail::hdf5 {
namespace {

constexpr hsize_t chunk_bytes = hsize_t{1} << 19U;
constexpr hsize_t compress_from_bytes = 4096;
constexpr double best_deflate_ratio = 1032;

hsize_t product(const Shape& shape) {
  return std::accumulate(shape.begin(), shape.end(), hsize_t{1}, std::multiplies<>());
}

Handle space_of(const Shape& shape, const std::string& path) {
  return {H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr), path};
}

/// Whole rows where they fit. A stack of tables is written table by table, so no chunk spans two of them.
Shape chunk_for(const Shape& shape, std::size_t element_bytes) {
  Shape chunk(shape.size(), 1);
  hsize_t room = std::max<hsize_t>(1, chunk_bytes / element_bytes);
  for (std::size_t axis = shape.size(); axis-- > 0 && axis + 2 >= shape.size();) {
    chunk[axis] = std::clamp<hsize_t>(shape[axis], 1, room);
    room /= chunk[axis];
  }
  return chunk;
}

Handle select(const Handle& dataset, const Shape& start, const Shape& count, const std::string& path) {
  Handle space(H5Dget_space(dataset.id()), path);
  checked(H5Sselect_hyperslab(space.id(), H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr),
          path);
  return space;
}

/// Steps `start` to the next chunk, the last axis fastest. False after the last one.
bool advance(Shape& start, const Shape& chunk, const Shape& shape) {
  for (std::size_t axis = shape.size(); axis-- > 0;) {
    start[axis] += chunk[axis];
    if (start[axis] < shape[axis]) return true;
    start[axis] = 0;
  }
  return false;
}

/// A dataset that claims more than its stored bytes could hold must not make us allocate that much.
bool is_stored(const Handle& dataset, const Shape& shape, const std::string& path) {
  const Handle type(H5Dget_type(dataset.id()), path);
  auto bytes = static_cast<double>(H5Tget_size(type.id()));
  for (const hsize_t length : shape) bytes *= static_cast<double>(length);
  return bytes <= best_deflate_ratio * static_cast<double>(H5Dget_storage_size(dataset.id()));
}

}  // namespace

Dataset::Dataset(Handle handle, std::string path) : handle_(std::move(handle)), path_(std::move(path)) {
  const Handle space(H5Dget_space(handle_.id()), path_);
  shape_.resize(static_cast<std::size_t>(checked(H5Sget_simple_extent_ndims(space.id()), path_)));
  checked(H5Sget_simple_extent_dims(space.id(), shape_.data(), nullptr), path_);
}

std::vector<std::string> Dataset::read_texts() const {
  const Handle stored_type(H5Dget_type(handle_.id()), path_);
  if (H5Tget_class(stored_type.id()) != H5T_STRING || H5Tget_cset(stored_type.id()) != H5T_CSET_UTF8 ||
      H5Tis_variable_str(stored_type.id()) != 0)
    throw Error(path_);
  const std::size_t width = H5Tget_size(stored_type.id()) + 1;
  std::string padded(size() * width, '\0');
  read_all(string_type(width).id(), padded.data());
  std::vector<std::string> texts;
  for (std::size_t at = 0; at < padded.size(); at += width) texts.emplace_back(&padded[at]);
  return texts;
}

Array Dataset::read_array() const {
  if (is_of(type_of<double>())) return read<double>();
  if (is_of(type_of<std::uint64_t>())) return read<std::uint64_t>();
  if (is_of(type_of<std::int64_t>())) return read<std::int64_t>();
  return read_texts();
}

bool Dataset::is_of(hid_t type) const {
  return H5Tequal(Handle(H5Dget_type(handle_.id()), path_).id(), type) > 0;
}

bool Dataset::has_checksum() const {
  const Handle creation(H5Dget_create_plist(handle_.id()), path_);
  return H5Pget_filter_by_id2(creation.id(), H5Z_FILTER_FLETCHER32, nullptr, nullptr, nullptr, 0, nullptr,
                              nullptr) >= 0;
}

bool Dataset::was_resized() const {
  Shape largest(shape_.size());
  H5Sget_simple_extent_dims(Handle(H5Dget_space(handle_.id()), path_).id(), nullptr, largest.data());
  return largest != shape_;
}

void Dataset::verify() const {
  if (size() == 0) return;
  const Shape chunk = chunk_for(shape_, sizeof(double));
  const Handle type(H5Dget_type(handle_.id()), path_);
  const hid_t read_as = H5Tget_class(type.id()) == H5T_INTEGER ? type_of<std::int64_t>() : type_of<double>();
  std::vector<std::int64_t> buffer(product(chunk));
  Shape start(shape_.size(), 0);
  Shape count = chunk;
  do {
    for (std::size_t axis = 0; axis < count.size(); ++axis) {
      count[axis] = std::min(chunk[axis], shape_[axis] - start[axis]);
    }
    const Handle from = select(handle_, start, count, path_);
    const Handle to = space_of(count, path_);
    checked(H5Dread(handle_.id(), read_as, to.id(), from.id(), H5P_DEFAULT, buffer.data()), path_);
  } while (advance(start, chunk, shape_));
}

void Dataset::make_scale(const std::string& name) const {
  checked(H5DSset_scale(handle_.id(), name.c_str()), path_);
}

void Dataset::attach_scale(const Dataset& scale) const {
  checked(H5DSattach_scale(handle_.id(), scale.handle_.id(), 0), path_);
}

std::size_t Dataset::size() const { return product(shape_); }

void Dataset::write_slices(hsize_t first, hsize_t count, hid_t type, const void* values,
                           std::size_t size) const {
  Shape start(shape_.size(), 0);
  Shape extent = shape_;
  start.front() = first;
  extent.front() = count;
  if (size != product(extent)) throw Error(path_ + ", whose values don't fit its shape");
  if (size == 0) return;
  const Handle from = space_of(extent, path_);
  const Handle to = select(handle_, start, extent, path_);
  checked(H5Dwrite(handle_.id(), type, from.id(), to.id(), H5P_DEFAULT, values), path_);
  // Chunks are otherwise compressed and stored when the handle closes, where a failure would go unseen.
  if (first + count == shape_.front()) checked(H5Dflush(handle_.id()), path_);
}

void Dataset::read_all(hid_t type, void* values) const {
  if (size() > 0) checked(H5Dread(handle_.id(), type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values), path_);
}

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
  const std::string path = path_of(name);
  const std::size_t element_bytes = H5Tget_size(type);
  const Shape chunk = chunk_for(shape, element_bytes);
  const Handle creation = untimed(H5P_DATASET_CREATE);
  checked(H5Pset_chunk(creation.id(), static_cast<int>(chunk.size()), chunk.data()), path);
  // Unsigned numbers are random keys. They don't shrink, and deflating them would delay a stop.
  const bool is_unsigned = H5Tget_class(type) == H5T_INTEGER && H5Tget_sign(type) == H5T_SGN_NONE;
  if (!is_unsigned && product(shape) * element_bytes >= compress_from_bytes) {
    if (H5Tget_class(type) != H5T_STRING) checked(H5Pset_shuffle(creation.id()), path);
    checked(H5Pset_deflate(creation.id(), 1), path);
  }
  checked(H5Pset_fletcher32(creation.id()), path);
  const Handle space = space_of(shape, path);
  return {
      Handle(H5Dcreate2(id(), path.c_str(), type, space.id(), H5P_DEFAULT, creation.id(), H5P_DEFAULT), path),
      path};
}

Dataset Group::dataset(const std::string& name, const Shape& expected) const {
  const std::string path = path_of(name);
  Dataset dataset(Handle(H5Dopen2(id(), path.c_str(), H5P_DEFAULT), path), path);
  const auto fits = [](hsize_t length, hsize_t wanted) { return wanted == any_length || length == wanted; };
  const Shape& shape = dataset.shape_;
  if (!std::equal(shape.begin(), shape.end(), expected.begin(), expected.end(), fits) ||
      !is_stored(dataset.handle_, shape, path)) {
    throw Error(path);
  }
  return dataset;
}

void Group::add_texts(const std::string& name, const std::vector<std::string>& texts) const {
  std::size_t width = 1;
  for (const std::string& text : texts) width = std::max(width, text.size() + 1);
  std::string padded;
  for (const std::string& text : texts) padded.append(text).append(width - text.size(), '\0');
  const Handle type = string_type(width);
  add_dataset(name, type.id(), {texts.size()})
      .write_slices(0, texts.size(), type.id(), padded.data(), texts.size());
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
