#include "format/additions.hpp"

#include <functional>
#include <set>

#include "format/hdf5_copy.hpp"
#include "format/v1/checkpoint.hpp"

namespace morantail {
namespace {

using hdf5::Group;

std::string key_of(const Item& item) { return item.owner + (item.is_attribute ? "@" : "") + item.name; }

/// Shows `visit` every item at `owner`, and goes into the members for which it returns true.
void walk(const Group& root, const std::string& owner, const std::function<bool(const Item&)>& visit) {
  for (const std::string& name : hdf5::attributes_of(root, owner)) visit({owner, name, true});
  for (const std::string& name : hdf5::members_of(root, owner)) {
    if (visit({owner, name})) walk(root, owner + name + "/", visit);
  }
}

Item place_for(Item item, const Group& root) {
  const auto is_taken = [&] {
    return item.is_attribute ? hdf5::has_attribute(root, item.owner, item.name)
                             : hdf5::exists(root, item.owner + item.name);
  };
  if (hdf5::exists(root, item.owner) && !is_taken()) return item;
  item.owner.insert(0, "/displaced");
  root.add_groups(item.owner.substr(1));
  while (is_taken()) item.name += "_";
  return item;
}

}  // namespace

std::vector<std::string> list_items(const Group& root) {
  std::vector<std::string> keys;
  walk(root, "/", [&](const Item& item) {
    keys.push_back(key_of(item));
    return true;
  });
  return keys;
}

std::vector<Item> additions_in(const Group& root) {
  std::set<std::string> ours;
  if (root.number<int>("format_version") == 1) {
    ours = v1::written();
  } else {
    for (const std::string& key : root.dataset("checkpoint/written", {hdf5::any_length}).read_texts())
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
  hdf5::Copier copier(from, to);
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

}  // namespace morantail
