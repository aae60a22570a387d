#include "config/files.hpp"

#include <fmt/format.h>
#include <pwd.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <fstream>
#include <system_error>

#include "base/limits.hpp"
#include "yaml/encoding.hpp"

namespace morantail::config {
namespace {

/// Descriptions cite authors, and older editors save their accents in a Western code page.
std::string from_latin1(std::string_view bytes) {
  std::string text;
  for (const char byte : bytes) {
    const auto code = static_cast<unsigned char>(byte);
    if (code >= 0xA0) text += {static_cast<char>(0xC0U | (code >> 6U)), static_cast<char>(code & 0xBFU)};
    if (code < 0xA0) text += code < 0x80 ? std::string(1, byte) : "\uFFFD";
  }
  return text;
}

Child demes_file(const Child& value, const std::filesystem::path& folder) {
  const std::string& name = value.value->text;
  if (name.empty() || name.find('\0') != std::string::npos) return value;
  std::filesystem::path file = folder / with_home(name);
  std::error_code ignored;
  // The shell completes a --set from the working folder.
  if (value.place.is_override && !exists(file, ignored) && std::filesystem::exists(name, ignored))
    file = name;
  const std::string bytes =
      read_start_of(file, value.place, fmt::format("the demography '{}'", excerpt(file.string())));
  const Place source = whole_file(file.string());
  const Tree tree = parse_demes_file(bytes, source);
  return {value.key, {source.source, tree->children.front().place.line, value.place.is_override}, tree};
}

}  // namespace

std::string with_home(const std::string& path) {
  std::error_code ignored;
  if (!path.starts_with('~') || std::filesystem::exists(path, ignored)) return path;
  const std::string user = path.substr(1, path.find('/') - 1);
  // NOLINTBEGIN(concurrency-mt-unsafe): the program has one thread
  const char* home = user.empty() ? std::getenv("HOME") : nullptr;
  if (home == nullptr || *home == 0) {
    const passwd* entry = user.empty() ? getpwuid(getuid()) : getpwnam(user.c_str());
    if (entry == nullptr) return path;
    home = entry->pw_dir;
  }
  // NOLINTEND(concurrency-mt-unsafe)
  return home + path.substr(1 + user.size());
}

std::string read_start_of(const std::filesystem::path& file, const Place& blame, std::string_view what) {
  std::ifstream stream(file, std::ios::binary);
  // One byte past the limit is enough to refuse a file, and a pipe or a device may never end.
  std::string bytes(limits::config_bytes + 1, '\0');
  if (stream) stream.read(bytes.data(), std::ssize(bytes));
  if (!stream.is_open() || stream.bad()) {
    refuse(blame, fmt::format("can't read {}: {}", what, std::generic_category().message(errno)));
  }
  return bytes.substr(0, static_cast<std::size_t>(stream.gcount()));
}

Tree parse_demes_file(std::string_view bytes, const Place& source) {
  if (bytes.size() > limits::config_bytes) refuse(source, "the demography is larger than the limit of 1 MB");
  const std::string text = decode(bytes, source);
  Tree tree = parse_tree(is_utf8(text) ? text : from_latin1(text), source, KeyCase::kept);
  if (tree->kind != Kind::map || tree->children.empty()) {
    refuse(at_line(source, 1), "this is no Demes model, which has keys such as time_units and demes");
  }
  return tree;
}

Child with_demes_files(const Child& value, const std::string& key, const std::filesystem::path& folder) {
  const bool is_scanned = key == "scan.model.demography" || key == "scan.model";
  const bool is_model = key == "model.demography" || key == "scan[].model.demography";
  if (is_model && value.value->kind == Kind::scalar) return demes_file(value, folder);
  const bool leads_there =
      key.empty() || key == "model" || key == "scan" || key == "scan[].model" || is_scanned;
  if (!leads_there) return value;
  TreeNode copy = *value.value;
  for (Child& child : copy.children) {
    if (copy.kind == Kind::map) child = with_demes_files(child, join_key(key, child.key), folder);
    if (copy.kind == Kind::list && is_scanned)
      child = with_demes_files(child, "scan[]" + key.substr(4), folder);
  }
  return {value.key, value.place, std::make_shared<const TreeNode>(std::move(copy))};
}

}  // namespace morantail::config
