#include "format/additions.hpp"

#include <functional>
#include <set>
#include <sstream>

#include "format/hdf5_copy.hpp"

namespace morantail {
namespace {

using hdf5::Group;

std::string key_of(const Item& item) { return item.owner + (item.is_attribute ? "@" : "") + item.name; }

/// Format 1 has no list of its own. Here a word with a slash is the owner of those that follow.
std::set<std::string> written_in_format_1() {
  std::istringstream words(R"(
    / @format @format_version @version @status @config @ladder
      merged_from distribution offspring summary histograms diagnostics checkpoint
    /distribution/ t log10_p log10_p_error log10_survival log10_survival_error log10_cdf log10_cdf_error
    /distribution/t/ @CLASS @NAME @REFERENCE_LIST
    /offspring/ mean mean_error scatter
    /summary/ @mean @mean_error @delta @delta_error @fit_from @fit_to @precision @converged @problems @notes
      @cpu_seconds @generations
    /histograms/ theta counts log_weight blocks
    /diagnostics/ @sweeps round_trips swap_acceptance move_acceptance autocorrelation_time moves_per_sweep
      tuning_moves trace_move redraw_counts trace
    /checkpoint/ @text_checksum state)");
  std::set<std::string> keys;
  for (std::string owner, word; words >> word;) {
    if (word.starts_with('/')) owner = word;
    if (word.starts_with("log10") || word.starts_with("mean")) keys.insert(owner + word + "/@DIMENSION_LIST");
    if (word != owner) keys.insert(owner + word);
  }
  return keys;
}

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

void mark_as_ours(const Group& root) {
  std::vector<std::string> keys{"/checkpoint/written"};
  walk(root, "/", [&](const Item& item) {
    keys.push_back(key_of(item));
    return true;
  });
  root.group("checkpoint").add_texts("written", keys);
}

std::vector<Item> additions_in(const Group& root) {
  std::set<std::string> ours;
  if (root.number<int>("format_version") == 1) {
    ours = written_in_format_1();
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
