#include "yaml/tree.hpp"

#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <map>
#include <set>
#include <sstream>
#include <utility>

#include "base/limits.hpp"
#include "yaml/encoding.hpp"
#include "yaml/scalars.hpp"

namespace morantail::yaml {
namespace {

constexpr std::string_view merge_key = "<<";

std::size_t own_count(std::string_view text) { return 1 + text.size() / 16; }

int levels(const TreeNode& node) {
  int deepest = 0;
  for (const Child& child : node.children) deepest = std::max(deepest, 1 + levels(*child.value));
  return deepest;
}

void refuse_duplicates(const TreeNode& map) {
  std::map<std::string_view, const Place*> seen;
  for (const Child& child : map.children) {
    const auto [first, is_new] = seen.emplace(child.key, &child.place);
    if (is_new) continue;
    const int line = first->second->line;
    refuse(child.place, fmt::format("duplicate key '{}'{}; keep only one", excerpt(child.key),
                                    line > 0 ? fmt::format(", first given on line {}", line) : ""));
  }
}

/// A map's own keys win over merged ones, and an earlier merged map over a later one.
void resolve_merge(TreeNode& map) {
  const auto found = std::ranges::find(map.children, merge_key, &Child::key);
  if (found == map.children.end()) return;
  const Child merge = *found;
  map.children.erase(found);
  std::set<std::string> keys;
  for (const Child& child : map.children) keys.insert(child.key);
  for (const Child& source : merge.value->kind == Kind::list ? merge.value->children : std::vector{merge}) {
    if (source.value->kind != Kind::map)
      refuse(merge.place, "<< takes a map or a list of maps, such as *name");
    for (const Child& child : source.value->children) {
      if (keys.insert(child.key).second) map.children.push_back(child);
    }
  }
}

bool is_whole(std::string_view text) {
  const std::string_view digits = without_sign(text);
  return !digits.empty() && std::ranges::all_of(digits, is_digit);
}

[[noreturn]] void refuse_decimal_comma(const Place& place, std::string_view whole,
                                       std::string_view fraction) {
  refuse(place,
         fmt::format("'{0},{1}' looks like a decimal comma; write {0}.{1} for one number, or put a space "
                     "after the comma for two",
                     excerpt(whole), excerpt(fraction)));
}

/// Builds the tree from yaml-cpp's events. Its own nodes would hide duplicate keys and alias loops.
class Builder : public YAML::EventHandler {
 public:
  Builder(std::string_view text, Place source, std::size_t value_limit, KeyCase key_case)
      : text_(text), source_(std::move(source)), value_limit_(value_limit), key_case_(key_case) {}

  Tree root() const { return root_; }

  void OnDocumentStart(const YAML::Mark& mark) override {
    if (!std::exchange(started_, true)) return;
    const std::string_view before = text_.substr(0, static_cast<std::size_t>(mark.pos));
    if (text_.substr(before.size()).starts_with("---") || before.find("\n...") != std::string_view::npos) {
      refuse(place_of(mark),
             key_case_ == KeyCase::kept
                 ? "a second document starts here; a demography is one Demes model, so give each its own file"
                 : "a second document starts here; a configuration is one, and `scan` runs several");
    }
    refuse(place_of(mark), "this is not valid YAML: it belongs to no key; check the indentation and commas");
  }

  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    count(mark, 1);
    add(mark, anchor, empty_);
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) refuse(place_of(mark), "an alias loop: this alias is inside its own anchor");
    count(mark, value_count(*found->second));
    if (std::ssize(open_) + levels(*found->second) > limits::config_levels) refuse_nesting(place_of(mark));
    add(mark, YAML::NullAnchor, found->second);
  }

  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& value) override {
    check_tag(mark, tag);
    count(mark, own_count(value));
    add(mark, anchor, std::make_shared<const TreeNode>(TreeNode{.kind = Kind::scalar, .text = value}));
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open(Kind::list, mark, tag, anchor);
  }

  void OnSequenceEnd() override {
    check_tight_commas(open_.back());
    close();
  }

  void OnMapStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open(Kind::map, mark, tag, anchor);
  }

  void OnMapEnd() override {
    check_tight_commas(open_.back());
    refuse_duplicates(open_.back().node);
    resolve_merge(open_.back().node);
    close();
  }

 private:
  /// A list or map whose end is still to come.
  struct Open {
    TreeNode node;
    YAML::Mark mark;
    YAML::anchor_t anchor;
    KeyCase key_case;
    bool is_metadata;
    bool awaits_value = false;
    bool has_spaced_comma = false;
    std::vector<std::size_t> after_tight_comma{};  ///< the children that begin like the 5 of 1,5
  };

  Place place_of(const YAML::Mark& mark) const { return at_line(source_, mark.line + 1); }

  void count(const YAML::Mark& mark, std::size_t values) {
    values_ += values;
    if (values_ > value_limit_) refuse_value_count(place_of(mark), value_limit_);
  }

  void check_tag(const YAML::Mark& mark, const std::string& tag) const {
    if (tag.empty() || tag == "?" || tag == "!" || in_metadata()) return;
    for (const char* plain : {"str", "int", "float", "seq", "map", "merge"}) {
      if (tag == fmt::format("tag:yaml.org,2002:{}", plain)) return;
    }
    refuse(place_of(mark), fmt::format("the tag '{}' has no meaning here; remove it", excerpt(tag)));
  }

  /// The metadata of a Demes model may be any YAML, and is never read. So nothing in it is taken for a slip.
  bool in_metadata() const {
    if (open_.empty()) return false;
    const Open& parent = open_.back();
    return parent.is_metadata || (parent.key_case == KeyCase::kept && parent.awaits_value &&
                                  parent.node.children.back().key == "metadata");
  }

  KeyCase case_here() const {
    if (open_.empty()) return key_case_;
    const Open& parent = open_.back();
    if (parent.key_case == KeyCase::kept || !parent.awaits_value) return parent.key_case;
    return case_inside(parent.node.children.back().key);
  }

  void open(Kind kind, const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor) {
    check_tag(mark, tag);
    count(mark, 1);
    open_.push_back({TreeNode{.kind = kind}, mark, anchor, case_here(), in_metadata()});
    if (std::ssize(open_) > limits::config_levels) refuse_nesting(place_of(mark));
  }

  void close() {
    Open closed = std::move(open_.back());
    open_.pop_back();
    add(closed.mark, closed.anchor, std::make_shared<const TreeNode>(std::move(closed.node)));
  }

  void add(const YAML::Mark& mark, YAML::anchor_t anchor, const Tree& node) {
    if (anchor != YAML::NullAnchor) anchors_[anchor] = node;
    if (open_.empty()) {
      root_ = node;
      return;
    }
    Open& parent = open_.back();
    if (std::exchange(parent.awaits_value, false)) {
      parent.node.children.back().value = node;
      return;
    }
    if (parent.is_metadata) return;
    note_comma(parent, mark, *node);
    if (parent.node.kind == Kind::list) {
      parent.node.children.push_back({"", place_of(mark), node});
      return;
    }
    if (node->kind != Kind::scalar)
      refuse(place_of(mark), "a key must be a name; check the colons and commas");
    const std::string_view key = trim(node->text);
    parent.node.children.push_back(
        {parent.key_case == KeyCase::kept ? std::string(key) : standard_case(key), place_of(mark), empty_});
    parent.awaits_value = true;
  }

  void note_comma(Open& parent, const YAML::Mark& mark, const TreeNode& node) const {
    const std::vector<Child>& earlier = parent.node.children;
    const std::string_view before = text_.substr(0, static_cast<std::size_t>(mark.pos));
    if (earlier.empty()) return;
    if (!before.ends_with(',')) {
      parent.has_spaced_comma = true;
    } else if (is_whole(earlier.back().value->text) && !node.text.empty() && is_digit(node.text.front()) &&
               node.text.find('.') == std::string::npos) {
      parent.after_tight_comma.push_back(earlier.size());
    }
  }

  /// In brackets, 1,5 is two values to YAML. [50,100] does mean two, but {alpha: 1,5}, [0,5], [inf,-2,5] and
  /// [1, 1,5] hardly do.
  static void check_tight_commas(Open& open) {
    std::vector<Child>& children = open.node.children;
    for (const std::size_t i : open.after_tight_comma) {
      const std::string whole = children[i - 1].value->text;
      if (open.node.kind == Kind::map) {
        if (children[i].value->kind == Kind::empty)
          refuse_decimal_comma(children[i].place, whole, children[i].key);
        continue;
      }
      const std::string fraction = children[i].value->text;
      if (open.has_spaced_comma || without_sign(whole) != whole || (whole == "0" && children.size() == 2) ||
          (fraction.size() > 1 && fraction.front() == '0')) {
        refuse_decimal_comma(children[i].place, whole, fraction);
      }
      children[i - 1].value = std::make_shared<const TreeNode>(TreeNode{Kind::scalar, true, whole});
      children[i].value = std::make_shared<const TreeNode>(TreeNode{Kind::scalar, true, fraction});
    }
  }

  std::string_view text_;
  Place source_;
  std::size_t value_limit_;
  KeyCase key_case_;
  std::size_t values_ = 0;
  bool started_ = false;
  std::vector<Open> open_;
  std::map<YAML::anchor_t, Tree> anchors_;
  Tree empty_ = std::make_shared<const TreeNode>();
  Tree root_ = empty_;
};

}  // namespace

KeyCase case_inside(std::string_view dotted_key) {
  const std::string_view last = dotted_key.substr(dotted_key.rfind('.') + 1);
  return last == "sample" || last == "demography" ? KeyCase::kept : KeyCase::lower;
}

std::string standard_case(std::string_view key) {
  std::string lower = lower_case(key);
  const std::size_t dot = key.rfind('.');
  if (dot == std::string_view::npos || case_inside(lower.substr(0, dot)) == KeyCase::lower) return lower;
  return lower.substr(0, dot).append(key.substr(dot));
}

Tree parse_tree(std::string_view bytes, const Place& source, KeyCase key_case) {
  // More than any valid configuration of this length can hold without aliases.
  const std::size_t value_limit = std::max<std::size_t>(bytes.size(), limits::config_bytes) * 2 / 5;
  const std::string text = screen(decode(bytes, source), source, value_limit);
  std::istringstream stream(text);
  Builder builder(text, source, value_limit, key_case);
  try {
    YAML::Parser parser(stream);
    if (parser.HandleNextDocument(builder)) parser.HandleNextDocument(builder);
  } catch (const YAML::Exception& error) {
    refuse(at_line(source, error.mark.line + 1),
           fmt::format("this is not valid YAML ({}); check the indentation, the brackets and the space after "
                       "each colon, here and just above",
                       excerpt(error.msg)));
  }
  return builder.root();
}

const Child* find(const TreeNode& node, std::string_view key) {
  if (node.kind != Kind::map) return nullptr;
  const std::size_t dot = key.find('.');
  const auto child = std::ranges::find(node.children, key.substr(0, dot), &Child::key);
  if (child == node.children.end()) return nullptr;
  return dot == std::string_view::npos ? &*child : find(*child->value, key.substr(dot + 1));
}

std::size_t value_count(const TreeNode& node) {
  std::size_t count = own_count(node.text);
  for (const Child& child : node.children) {
    count += value_count(*child.value) + (node.kind == Kind::map ? own_count(child.key) : 0);
  }
  return count;
}

}  // namespace morantail::yaml
