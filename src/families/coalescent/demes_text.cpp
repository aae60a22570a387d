#include <fmt/format.h>

#include <algorithm>

#include "families/coalescent/demes.hpp"
#include "yaml/text.hpp"

namespace morantail {
namespace {

using namespace yaml;

std::string epoch_text(const Epoch& epoch) {
  std::string text = fmt::format("{{end_time: {}, start_size: {}", number_text(epoch.end_time),
                                 number_text(epoch.start_size));
  if (epoch.size_function == SizeFunction::constant) return text + "}";
  return fmt::format("{}, end_size: {}, size_function: {}}}", text, number_text(epoch.end_size),
                     word_for(epoch.size_function, size_function_words));
}

std::string ancestry_text(const Demography& graph, std::string_view key,
                          const std::vector<Ancestry>& sources) {
  const auto name = [&](const Ancestry& source) { return quoted_text(graph.demes[source.deme].name); };
  const auto proportion = [](const Ancestry& source) { return number_text(source.proportion); };
  return fmt::format("{}: [{}], proportions: [{}]", key, comma_separated(sources, name),
                     comma_separated(sources, proportion));
}

std::string deme_text(const Demography& graph, const Demography::Deme& deme) {
  const std::string origin = deme.ancestors.empty()
                                 ? ""
                                 : fmt::format("start_time: {}, {}, ", number_text(deme.start_time()),
                                               ancestry_text(graph, "ancestors", deme.ancestors));
  return fmt::format("{{name: {}, {}epochs: [{}]}}", quoted_text(deme.name), origin,
                     comma_separated(deme.epochs, epoch_text));
}

std::string migration_text(const Demography& graph, const Demography::Migration& migration) {
  const Demography::Deme& source = graph.demes[migration.source];
  const Demography::Deme& dest = graph.demes[migration.dest];
  std::string text = fmt::format("{{source: {}, dest: {}, rate: {}", quoted_text(source.name),
                                 quoted_text(dest.name), number_text(migration.rate));
  if (migration.start_time < std::min(source.start_time(), dest.start_time()))
    text += ", start_time: " + number_text(migration.start_time);
  if (migration.end_time > std::max(source.end_time(), dest.end_time()))
    text += ", end_time: " + number_text(migration.end_time);
  return text + "}";
}

std::string pulse_text(const Demography& graph, const Demography::Pulse& pulse) {
  return fmt::format("{{{}, dest: {}, time: {}}}", ancestry_text(graph, "sources", pulse.sources),
                     quoted_text(graph.demes[pulse.dest].name), number_text(pulse.time));
}

}  // namespace

std::string demes_text(const Demography& demography) {
  const auto part = [&](std::string_view key, const auto& items, auto write) {
    const std::string list =
        comma_separated(items, [&](const auto& item) { return write(demography, item); });
    return items.empty() ? "" : fmt::format(", {}: [{}]", key, list);
  };
  return fmt::format("{{time_units: generations{}{}{}}}", part("demes", demography.demes, deme_text),
                     part("migrations", demography.migrations, migration_text),
                     part("pulses", demography.pulses, pulse_text));
}

}  // namespace morantail
