#include "families/coalescent/demes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <numeric>

#include "base/limits.hpp"
#include "base/numeric.hpp"
#include "families/coalescent/demes_values.hpp"

namespace morantail {
namespace demes {
namespace {

using Deme = Demography::Deme;
using Migration = Demography::Migration;

/// Sums of proportions and rates may miss 1 by this much, as in the format's own parsers.
constexpr double slack = 1e-9;

/// A map, and the defaults behind it.
struct Layers {
  std::vector<Field> maps;

  Field operator[](std::string_view key) const {
    const auto first = std::ranges::find_if(maps, [key](const Field& map) { return map[key].given(); });
    return (first == maps.end() ? maps.front() : *first)[key];
  }
};

Field checked_epoch(const Field& field) {
  return checked_map(field,
                     {"end_time", "start_size", "end_size", "size_function", "selfing_rate", "cloning_rate"});
}

Field checked_migration(const Field& field) {
  checked_map(field, {"demes", "source", "dest", "rate", "start_time", "end_time"});
  std::ranges::for_each(items(field["demes"]), name);
  return field;
}

double sum_of(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

Field checked_pulse(const Field& field) {
  checked_map(field, {"sources", "dest", "time", "proportions"});
  for (const char* key : {"sources", "proportions"}) {
    if (field[key].given()) field[key].list("a list of one or more");
  }
  if (const double sum = sum_of(proportions(field["proportions"])); sum > 1 + slack) {
    field["proportions"].refuse(fmt::format("they add up to {:.10g}, which is more than 1", sum));
  }
  return field;
}

void check_count(const Field& field, std::size_t count, int limit, std::string_view what) {
  if (std::cmp_greater(count, limit))
    field.refuse(fmt::format("there are more than the limit of {} {}", limit, what));
}

double within_limits(const Field& field, double value) {
  if (value < 1 / limits::magnitude || value > limits::magnitude) {
    field.refuse(
        fmt::format("this is past the limits of {:g} and {:g}", 1 / limits::magnitude, limits::magnitude));
  }
  return value;
}

/// Follows the order of the format's rules: each part may refer to those before it.
class Resolver {
 public:
  explicit Resolver(const Field& root)
      : root_(checked_map(root, {"description", "doi", "metadata", "time_units", "generation_time",
                                 "defaults", "demes", "migrations", "pulses"})),
        defaults_(checked_map(root["defaults"], {"deme", "epoch", "migration", "pulse"})) {
    checked_map(defaults_["deme"], {"description", "start_time", "ancestors", "proportions"});
    checked_epoch(defaults_["epoch"]);
    checked_migration(defaults_["migration"]);
    checked_pulse(defaults_["pulse"]);
  }

  DemesModel resolve() {
    read_units();
    for (const Field& deme : root_["demes"].list("a list of one or more demes")) add_deme(deme);
    for (const Field& migration : items(root_["migrations"])) add_migrations(migration);
    check_inflow();
    for (const Field& pulse : items(root_["pulses"])) add_pulse(pulse);
    std::ranges::stable_sort(graph_.pulses, std::greater(), &Demography::Pulse::time);
    return {graph_, unmodelled_};
  }

 private:
  void read_units() {
    const bool in_generations =
        root_["time_units"].text("generations, years or another unit") == "generations";
    const Field field = root_["generation_time"];
    if (in_generations && !field.given()) return;
    if (!field.given()) field.refuse("missing; it is needed unless time_units is generations");
    generation_ = positive(field);
    if (in_generations && generation_ != 1) field.refuse_value("1, because time_units is generations");
  }

  /// The time in generations, or `otherwise` if it is not given.
  double time_in(const Field& field, double (*read)(const Field&), double otherwise) const {
    if (!field.given()) return otherwise;
    const double time = read(field);
    return time == 0 || time == forever ? time : within_limits(field, time / generation_);
  }

  std::string shown(double time) const { return fmt::format("{:.12g}", time * generation_); }

  [[noreturn]] void refuse_time(const Field& field, double time, int index) const {
    const Deme& deme = graph_.demes[index];
    field.refuse(fmt::format("{} doesn't fit deme {}, which lasts from {} to {}", shown(time), deme.name,
                             shown(deme.start_time()), shown(deme.end_time())));
  }

  int index_of(const Field& field) const {
    const auto found = indices_.find(name(field));
    if (found == indices_.end())
      field.refuse(fmt::format("no deme called {} is defined before this", name(field)));
    return found->second;
  }

  std::vector<int> indices_of(const Field& field) const {
    std::vector<int> indices;
    for (const Field& item : items(field)) {
      const int index = index_of(item);
      if (std::ranges::count(indices, index) > 0) item.refuse(fmt::format("{} is named twice", name(item)));
      indices.push_back(index);
    }
    return indices;
  }

  /// Demes that exist just after `time`, with their proportions.
  std::vector<Ancestry> ancestry(const std::vector<int>& sources, const Field& field, const Field& when,
                                 double time) const {
    const std::vector<double> shares =
        field.given() || sources.size() != 1 ? proportions(field) : std::vector{1.0};
    if (shares.size() != sources.size())
      field.refuse_value(fmt::format("a list of {}, one for each deme", sources.size()));
    std::vector<Ancestry> result;
    for (const int source : sources) {
      const Deme& deme = graph_.demes[source];
      if (time >= deme.start_time() || time < deme.end_time()) refuse_time(when, time, source);
      result.push_back({source, shares[result.size()]});
    }
    return result;
  }

  void add_deme(const Field& field) {
    check_count(field, graph_.demes.size() + 1, limits::demes, "demes");
    checked_map(field,
                {"name", "description", "start_time", "ancestors", "proportions", "epochs", "defaults"});
    const Layers deme{{field, defaults_["deme"]}};
    const std::vector<int> ancestors = indices_of(deme["ancestors"]);
    const Field start = deme["start_time"];
    if (ancestors.size() > 1 && !start.given())
      start.refuse("missing; a deme with several ancestors needs it");
    const double since =
        time_in(start, start_time, ancestors.empty() ? forever : graph_.demes[ancestors[0]].end_time());
    if (since == 0) start.refuse("missing; it is needed because the ancestor lasts until time 0");
    if (ancestors.empty() && since < forever)
      start.refuse("a deme that starts at a finite time needs ancestors");
    graph_.demes.push_back({name(field["name"]), epochs_of(field, since),
                            ancestry(ancestors, deme["proportions"], start, since)});
    if (const double sum = sum_of(proportions(deme["proportions"])); sum > 0 && std::abs(sum - 1) > slack) {
      deme["proportions"].refuse(fmt::format("they add up to {:.10g}, not 1", sum));
    }
    if (!indices_.emplace(name(field["name"]), length(indices_)).second) {
      field["name"].refuse(fmt::format("there is a deme called {} already", name(field["name"])));
    }
  }

  std::vector<Epoch> epochs_of(const Field& deme, double since) {
    const Field own_defaults = checked_epoch(checked_map(deme["defaults"], {"epoch"})["epoch"]);
    const Field list = deme["epochs"];
    const std::vector<Field> fields =
        list.given() ? list.list("a list of one or more epochs") : std::vector{list};
    check_count(list, epoch_count_ += fields.size(), limits::epochs, "epochs");
    std::vector<Epoch> epochs;
    for (const Field& field : fields) {
      const Layers layers{{checked_epoch(field), own_defaults, defaults_["epoch"]}};
      const Field end = layers["end_time"];
      if (!end.given() && &field != &fields.back())
        end.refuse("missing; only a deme's last epoch may go without");
      Epoch epoch{.start_time = since, .end_time = time_in(end, end_time, 0)};
      if (epoch.end_time >= since) {
        end.refuse(fmt::format("the epoch must end after it starts, at a time below {}", shown(since)));
      }
      read_sizes(epoch, layers, epochs.empty() ? nullptr : &epochs.back());
      for (const Field& share : {layers["selfing_rate"], layers["cloning_rate"]}) {
        if (!unmodelled_ && share.given() && rate(share) > 0) unmodelled_ = share;
      }
      since = epochs.emplace_back(epoch).end_time;
    }
    return epochs;
  }

  static void read_sizes(Epoch& epoch, const Layers& layers, const Epoch* before) {
    const auto size = [](const Field& field) { return within_limits(field, positive(field)); };
    const Field start = layers["start_size"];
    const Field end = layers["end_size"];
    if (before == nullptr && !start.given() && !end.given())
      start.refuse("missing; a deme's first epoch needs a size");
    epoch.start_size = start.given() ? size(start) : before != nullptr ? before->end_size : size(end);
    epoch.end_size = end.given() ? size(end) : epoch.start_size;
    if (epoch.start_size == epoch.end_size) return;
    if (epoch.start_time == forever) end.refuse("the size can't change in an epoch that has no beginning");
    const Field function = layers["size_function"];
    epoch.size_function =
        function.given() ? function.word<SizeFunction>(size_function_words) : SizeFunction::exponential;
    if (epoch.size_function == SizeFunction::constant) {
      function.refuse(
          fmt::format("constant contradicts the sizes {} and {}", epoch.start_size, epoch.end_size));
    }
  }

  void add_migrations(const Field& field) {
    const Layers layers{{checked_migration(field), defaults_["migration"]}};
    const Field all = layers["demes"];
    if (all.given() == (layers["source"].given() || layers["dest"].given())) {
      field.refuse("give either demes, or source and dest; the defaults count too");
    }
    if (!all.given()) return add_migration(layers, index_of(layers["source"]), index_of(layers["dest"]));
    const std::vector<int> members = indices_of(all);
    if (members.size() < 2) all.refuse_value("a list of two or more demes");
    for (auto one = members.begin(); one != members.end(); ++one) {
      for (auto other = one + 1; other != members.end(); ++other) {
        add_migration(layers, *one, *other);
        add_migration(layers, *other, *one);
      }
    }
  }

  void add_migration(const Layers& layers, int source, int dest) {
    const Field& field = layers.maps.front();
    check_count(field, graph_.migrations.size() + 1, limits::migrations,
                "migrations, counted by source and dest");
    if (source == dest) field.refuse("source and dest are the same deme");
    const Deme& from = graph_.demes[source];
    const Deme& to = graph_.demes[dest];
    const Migration migration{
        source, dest, rate(layers["rate"]),
        time_in(layers["start_time"], start_time, std::min(from.start_time(), to.start_time())),
        time_in(layers["end_time"], end_time, std::max(from.end_time(), to.end_time()))};
    if (migration.rate > 0) within_limits(layers["rate"], migration.rate);
    for (const int deme : {source, dest}) {
      if (migration.start_time > graph_.demes[deme].start_time())
        refuse_time(layers["start_time"], migration.start_time, deme);
      if (migration.end_time < graph_.demes[deme].end_time())
        refuse_time(layers["end_time"], migration.end_time, deme);
    }
    if (migration.start_time <= migration.end_time) {
      field.refuse(
          fmt::format("the migration from {} to {} would start at {} and end at {}; it must start at the "
                      "larger time, while both exist",
                      from.name, to.name, shown(migration.start_time), shown(migration.end_time)));
    }
    for (const auto& [other, origin] : inflow_[dest]) {
      if (other.source == source && other.start_time > migration.end_time &&
          migration.start_time > other.end_time) {
        field.refuse(fmt::format("the migration from {} to {} overlaps in time with that of {}", from.name,
                                 to.name, describe(origin.place())));
      }
    }
    inflow_[dest].emplace_back(migration, field);
    graph_.migrations.push_back(migration);
  }

  void check_inflow() const {
    for (const auto& [dest, migrations] : inflow_) {
      for (const auto& [migration, origin] : migrations) {
        const double time = migration.end_time;
        double sum = 0;
        for (const auto& [other, unused] : migrations) sum += other.is_open(time) ? other.rate : 0;
        if (sum <= 1 + slack) continue;
        origin.refuse(fmt::format("at time {} the rates into {} add up to {:.10g}, which is more than 1",
                                  shown(time), graph_.demes[dest].name, sum));
      }
    }
  }

  void add_pulse(const Field& field) {
    check_count(field, graph_.pulses.size() + 1, limits::pulses, "pulses");
    const Layers layers{{checked_pulse(field), defaults_["pulse"]}};
    for (const char* key : {"sources", "dest", "time", "proportions"}) {
      if (!layers[key].given())
        layers[key].refuse("missing; a pulse needs sources, dest, time and proportions");
    }
    const std::vector<int> sources = indices_of(layers["sources"]);
    const int dest = index_of(layers["dest"]);
    if (std::ranges::count(sources, dest) > 0) layers["dest"].refuse("this deme is one of the sources");
    const double time = time_in(layers["time"], positive, 0);
    // A pulse takes effect just after its time, so it may be at the start of its destination but not at the
    // end.
    const Deme& deme = graph_.demes[dest];
    if (time > deme.start_time() || time <= deme.end_time()) refuse_time(layers["time"], time, dest);
    graph_.pulses.push_back({ancestry(sources, layers["proportions"], layers["time"], time), dest, time});
  }

  Field root_;
  Field defaults_;
  double generation_ = 1;
  Demography graph_;
  std::optional<Field> unmodelled_;
  std::map<std::string, int> indices_;
  std::map<int, std::vector<std::pair<Migration, Field>>> inflow_;  ///< by dest, with where each was written
  std::size_t epoch_count_ = 0;
};

}  // namespace
}  // namespace demes

DemesModel read_demes_model(const yaml::Field& root) { return demes::Resolver(root).resolve(); }

}  // namespace morantail
