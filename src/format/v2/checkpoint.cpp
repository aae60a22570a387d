#include "format/v2/checkpoint.hpp"

#include <fnmatch.h>

#include <algorithm>
#include <iterator>
#include <numeric>
#include <sstream>

namespace morantail::v2 {
namespace {

using Integers = std::vector<std::int64_t>;
using Words = std::vector<std::string>;
using Length = std::uint64_t;  // may wrap, since damage can make any number

constexpr Length unknown = ~Length{0};

/// The file explains its own notation.
std::vector<Words> read_rules() {
  std::istringstream lines(
#include <format_2.txt.inc>
  );
  std::vector<Words> rules;
  for (std::string line; std::getline(lines, line);) {
    std::istringstream words(line);
    if (!line.starts_with('#'))
      rules.emplace_back(std::istream_iterator<std::string>(words), std::istream_iterator<std::string>());
  }
  return rules;
}

Length length_of(const Array& array) {
  return std::visit([](const auto& values) { return values.size(); }, array);
}

/// Each is its length and then its counts, where −n stands for n zeros.
Length count_histograms(const Integers& values) {
  Length count = 0;
  Length left = 0;
  for (const std::int64_t value : values) {
    const auto bits = static_cast<Length>(value);
    count += left == 0 ? 1 : 0;
    left = left == 0 ? bits : value < 0 ? left + bits : left - 1;
  }
  return left == 0 ? count : unknown;
}

Length evaluate(Words::const_iterator word, Words::const_iterator end, const Record& record,
                const std::string& group) {
  std::vector<Length> stack;
  for (; word != end; ++word) {
    const char sign = word->front();
    if (sign == '+' || sign == '*') {
      const Length last = stack.back();
      stack.pop_back();
      stack.back() = sign == '+' ? stack.back() + last : stack.back() * last;
    } else if (sign >= '0' && sign <= '9') {
      stack.push_back(std::stoul(*word));
    } else {
      const auto entry = record.find((((*word)[1] == '/' ? "" : group) + word->substr(1)).substr(1));
      if (entry == record.end()) return unknown;
      const Length length = length_of(entry->second);
      const auto* values = std::get_if<Integers>(&entry->second);
      if (sign == '$' && values == nullptr) return unknown;
      stack.push_back(sign == '$'
                          ? std::transform_reduce(values->begin(), values->end(), Length{0}, std::plus(),
                                                  [](std::int64_t n) { return static_cast<Length>(n); })
                      : sign == '#' ? length
                                    : std::min<Length>(length, 1));
    }
  }
  return stack.back();
}

bool obeys(const Array& array, const Words& rule, const Record& record, const std::string& group) {
  const bool histograms = rule[1] == "h";
  if (type_letter(array) != (histograms ? 'i' : rule[1].front())) return false;
  const Length length = histograms ? count_histograms(std::get<Integers>(array)) : length_of(array);
  const auto relation =
      std::ranges::find_if(rule, [](const std::string& word) { return word.ends_with('='); });
  const Length wanted = evaluate(relation + 1, rule.end(), record, group);
  return length != unknown && (*relation == "=" ? length == wanted : length >= wanted);
}

bool lists_all(const Record& record, const Words& written) {
  const std::string prefix = "/checkpoint/";
  return std::ranges::all_of(written, [&](const std::string& path) {
    if (!path.starts_with(prefix) || path.find('@') != std::string::npos) return true;
    const std::string name = path.substr(prefix.size());
    const auto member = record.lower_bound(name + "/");
    return name == "contents" || name == "written" || record.contains(name) ||
           (member != record.end() && member->first.starts_with(name + "/"));
  });
}

}  // namespace

std::string find_damage(const Record& record, const Words& written,
                        const std::function<bool(const std::string& name)>& is_untouched) {
  if (!lists_all(record, written)) return "contents";
  if (!is_untouched("written")) return "written";
  // Before the warm-up, which is stage 2, the arrays of a run need not fit together yet. It is tuned afresh.
  const auto stage = record.find("run/stage");
  const auto* number = stage == record.end() ? nullptr : std::get_if<Integers>(&stage->second);
  const bool tuning = number != nullptr && number->size() == 1 && number->front() < 2;
  static const std::vector<Words> rules = read_rules();
  for (const auto& [path, array] : record) {
    const std::string group = "/" + path.substr(0, path.rfind('/') + 1);
    const std::string name = path.substr(group.size() - 1);
    const auto rule = std::ranges::find_if(rules, [&](const Words& words) {
      return ::fnmatch(words[0].c_str(), group.c_str(), 0) == 0 &&
             std::count(words.begin() + 2, words.end(), name) > 0;
    });
    const bool unused = tuning && path.starts_with("run/");
    if (rule == rules.end() || unused ? !is_untouched(path) : !obeys(array, *rule, record, group))
      return path;
  }
  return "";
}

}  // namespace morantail::v2
