#include "format/additions.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <functional>
#include <set>

#include "format/disk.hpp"
#include "format/hdf5_file.hpp"
#include "format/v1/checkpoint.hpp"

namespace morantail::hdf5 {
namespace {

using Names = std::vector<std::string>;

constexpr const char* values_name = "a copy of added values";

template <class Info>
herr_t collect(hid_t /*owner*/, const char* name, const Info* /*info*/, void* names) {
  static_cast<Names*>(names)->emplace_back(name);
  return 0;
}

Handle open(hid_t file, const std::string& path) { return {H5Oopen(file, path.c_str(), H5P_DEFAULT), path}; }

H5L_info_t link_at(hid_t file, const std::string& path) {
  H5L_info_t link{};
  checked(H5Lget_info(file, path.c_str(), &link, H5P_DEFAULT), path);
  return link;
}

Names attributes_of(hid_t file, const std::string& path) {
  const Handle object = open(file, path);
  Names names;
  checked(H5Aiterate2(object.id(), H5_INDEX_NAME, H5_ITER_INC, nullptr, collect<H5A_info_t>, &names), path);
  return names;
}

bool exists(const Group& root, const std::string& path) {
  return H5Oexists_by_name(root.id(), path.c_str(), H5P_DEFAULT) > 0;  // a missing parent is an error
}

/// Copies from one file to another, by absolute paths. A reference comes to point at the same path, or at
/// nothing.
class Copier {
 public:
  Copier(const Group& from, const Group& to) : from_(from.id()), to_(to.id()) {}

  /// A link, a dataset, a type, or a group with all that is in it.
  void add_member(const std::string& path, const std::string& new_path) {
    if (const H5L_info_t link = link_at(from_, path); link.type != H5L_TYPE_HARD) {
      std::string value(link.u.val_size, '\0');  // NOLINT(*-union-access): the library's type
      checked(H5Lget_val(from_, path.c_str(), value.data(), value.size(), H5P_DEFAULT), path);
      checked(link.type == H5L_TYPE_SOFT
                  ? H5Lcreate_soft(value.c_str(), to_, new_path.c_str(), H5P_DEFAULT, H5P_DEFAULT)
                  : H5Lcreate_ud(to_, new_path.c_str(), link.type, value.data(), value.size(), H5P_DEFAULT,
                                 H5P_DEFAULT),
              path);
      return;
    }
    const Handle options(H5Pcreate(H5P_OBJECT_COPY), path);
    checked(H5Pset_copy_object(options.id(), H5O_COPY_WITHOUT_ATTR_FLAG), path);
    checked(H5Ocopy(from_, path.c_str(), to_, new_path.c_str(), options.id(), H5P_DEFAULT), path);
    complete_object(path, new_path);
    const Handle object = open(from_, path);
    if (H5Iget_type(object.id()) != H5I_GROUP) return;
    Names inside;
    checked(H5Lvisit(object.id(), H5_INDEX_NAME, H5_ITER_INC, collect<H5L_info_t>, &inside), path);
    for (const std::string& name : inside) {
      const std::string below = '/' + name;
      if (link_at(from_, path + below).type == H5L_TYPE_HARD) complete_object(path + below, new_path + below);
    }
  }

  void add_attribute(const std::string& path, const std::string& name, const std::string& new_path,
                     const std::string& new_name) {
    put_off_.emplace_back([=, this] {
      const Handle owner = open(to_, new_path);
      if (H5Aexists(owner.id(), new_name.c_str()) > 0) return;  // an object with two names comes twice
      const Handle source(H5Aopen(open(from_, path).id(), name.c_str(), H5P_DEFAULT), path);
      const Handle type(H5Tcopy(Handle(H5Aget_type(source.id()), path).id()), path);
      const Handle space(H5Aget_space(source.id()), path);
      const Handle copy(
          H5Acreate2(owner.id(), new_name.c_str(), type.id(), space.id(), H5P_DEFAULT, H5P_DEFAULT), path);
      copy_values(
          type.id(), space.id(), [&](void* values) { return H5Aread(source.id(), type.id(), values); },
          [&](void* values) { return H5Awrite(copy.id(), type.id(), values); });
    });
  }

  /// Copies the values that may hold references, now that their targets are there.
  void finish() const {
    for (const auto& step : put_off_) step();
  }

 private:
  /// H5Ocopy blanks references, in datasets and in attributes alike.
  void complete_object(const std::string& path, const std::string& new_path) {
    for (const std::string& name : attributes_of(from_, path)) add_attribute(path, name, new_path, name);
    put_off_.emplace_back([=, this] {
      const Handle source = open(from_, path);
      if (H5Iget_type(source.id()) != H5I_DATASET) return;
      const Handle type(H5Dget_type(source.id()), path);
      if (H5Tdetect_class(type.id(), H5T_REFERENCE) <= 0) return;
      const Handle copy = open(to_, new_path);
      copy_values(
          type.id(), Handle(H5Dget_space(source.id()), path).id(),
          [&](void* values) {
            return H5Dread(source.id(), type.id(), H5S_ALL, H5S_ALL, H5P_DEFAULT, values);
          },
          [&](void* values) {
            return H5Dwrite(copy.id(), type.id(), H5S_ALL, H5S_ALL, H5P_DEFAULT, values);
          });
    });
  }

  void copy_values(hid_t type, hid_t space, const auto& read, const auto& write) const {
    const auto count = static_cast<std::size_t>(checked(H5Sget_simple_extent_npoints(space), values_name));
    if (count == 0) return;
    std::vector<char> values(count * H5Tget_size(type));
    checked(read(values.data()), values_name);
    redirect(type, values.data(), count);
    const herr_t written = write(values.data());
#if H5_VERSION_GE(1, 12, 0)
    H5Treclaim(type, space, H5P_DEFAULT, values.data());
#else
    H5Dvlen_reclaim(type, space, H5P_DEFAULT, values.data());
#endif
    checked(written, values_name);
  }

  void redirect(hid_t type, char* values, std::size_t count) const {
    if (H5Tdetect_class(type, H5T_REFERENCE) <= 0) return;
    const std::size_t size = H5Tget_size(type);
    const H5T_class_t kind = H5Tget_class(type);
    for (char* value = values; value != values + count * size; value += size) {
      if (kind == H5T_REFERENCE) {
        redirect_reference(type, value);
      } else if (kind == H5T_COMPOUND) {
        for (auto i = static_cast<unsigned>(H5Tget_nmembers(type)); i-- > 0;)
          redirect(Handle(H5Tget_member_type(type, i), values_name).id(),
                   value + H5Tget_member_offset(type, i), 1);
      } else {
        const Handle element(H5Tget_super(type), values_name);
        hvl_t list{size / H5Tget_size(element.id()), value};
        if (kind == H5T_VLEN) std::memcpy(&list, value, sizeof list);
        redirect(element.id(), static_cast<char*>(list.p), list.len);
      }
    }
  }

  void redirect_reference(hid_t type, char* reference) const {
    const std::size_t size = H5Tget_size(type);
    if (std::all_of(reference, reference + size, [](char byte) { return byte == 0; })) return;
    const bool is_region = H5Tequal(type, H5T_STD_REF_DSETREG) > 0;
    if (!is_region && H5Tequal(type, H5T_STD_REF_OBJ) <= 0) throw Error(values_name);
    const H5R_type_t kind = is_region ? H5R_DATASET_REGION : H5R_OBJECT;
    std::array<hobj_ref_t, 2> aligned{};  // room for either kind
    std::memcpy(aligned.data(), reference, size);
    const auto length = H5Rget_name(from_, kind, aligned.data(), nullptr, 0);
    std::string path(length > 0 ? static_cast<std::size_t>(length) + 1 : 0, '\0');
    H5Rget_name(from_, kind, aligned.data(), path.data(), path.size());
    const Handle region(is_region ? H5Rget_region(from_, kind, aligned.data()) : H5Screate(H5S_NULL),
                        values_name);
    if (H5Rcreate(aligned.data(), to_, path.c_str(), kind, is_region ? region.id() : -1) < 0) aligned = {};
    std::memcpy(reference, aligned.data(), size);
  }

  hid_t from_;
  hid_t to_;
  std::vector<std::function<void()>> put_off_;
};

/// An attribute or a member of the object at `owner`, a path that ends in a slash.
struct Item {
  std::string owner;
  std::string name;
  bool is_attribute = false;
};

std::string key_of(const Item& item) { return item.owner + (item.is_attribute ? "@" : "") + item.name; }

/// Shows `visit` every item at `owner`, and goes into the members for which it returns true.
void walk(const Group& root, const std::string& owner, const std::function<bool(const Item&)>& visit) {
  for (const std::string& name : attributes_of(root.id(), owner)) visit({owner, name, true});
  for (const std::string& name : members_of(root, owner)) {
    if (visit({owner, name})) walk(root, owner + name + "/", visit);
  }
}

Item place_for(Item item, const Group& root) {
  const auto is_taken = [&] {
    return item.is_attribute
               ? checked(H5Aexists(open(root.id(), item.owner).id(), item.name.c_str()), item.owner) > 0
               : exists(root, item.owner + item.name);
  };
  if (exists(root, item.owner) && !is_taken()) return item;
  item.owner.insert(0, "/displaced");
  root.add_groups(item.owner.substr(1));
  while (is_taken()) item.name += "_";
  return item;
}

std::vector<Item> additions_in(const Group& root) {
  std::set<std::string> ours;
  if (root.number<int>("format_version") == 1) {
    ours = v1::written();
  } else {
    for (const std::string& key : root.dataset("checkpoint/written", {any_length}).read_texts())
      ours.insert(key);
  }
  std::vector<Item> additions;
  walk(root, "/", [&](const Item& item) {
    if (ours.contains(key_of(item))) return true;
    // An earlier /displaced comes first, as it is copied whole before anything new goes into it.
    additions.insert(key_of(item) == "/displaced" ? additions.begin() : additions.end(), item);
    return false;
  });
  return additions;
}

void copy_additions(const std::vector<Item>& additions, const Group& from, const Group& to) {
  Copier copier(from, to);
  for (const Item& item : additions) {
    const Item place = place_for(item, to);
    if (item.is_attribute) {
      copier.add_attribute(item.owner, item.name, place.owner, place.name);
    } else {
      copier.add_member(item.owner + item.name, place.owner + place.name);
    }
  }
  copier.finish();
}

}  // namespace

Names members_of(const Group& root, const std::string& path) {
  const Handle object = open(root.id(), path);
  Names names;
  if (H5Iget_type(object.id()) != H5I_GROUP) return names;
  checked(H5Literate(object.id(), H5_INDEX_NAME, H5_ITER_INC, nullptr, collect<H5L_info_t>, &names), path);
  return names;
}

std::vector<std::string> list_items(const Group& root) {
  std::vector<std::string> keys;
  walk(root, "/", [&](const Item& item) {
    keys.push_back(key_of(item));
    return true;
  });
  return keys;
}

Bytes build_with_additions(const std::filesystem::path& path, const std::function<void(const Group&)>& fill) {
  Bytes old = std::filesystem::exists(path) ? read_file(path, signature) : Bytes{};
  if (old.size() <= signature.size()) return build_image(fill);
  try {
    std::vector<Item> additions;
    read_image(old, [&](const Group& root) { additions = additions_in(root); });
    if (!additions.empty()) {
      if (!global_heaps_are_sound(old)) throw Error("its text");
      return build_image([&](const Group& root) {
        fill(root);
        read_image(old, [&](const Group& old_root) { copy_additions(additions, old_root, root); });
      });
    }
  } catch (const Error&) {
    replace_file(path.string() + ".before", old);  // neither the user's work nor the run's may be lost
  }
  old = Bytes{};
  return build_image(fill);
}

}  // namespace morantail::hdf5
