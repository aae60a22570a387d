#include <fmt/format.h>

#include <algorithm>
#include <system_error>

#include "format/disk.hpp"
#include "format/hdf5_file.hpp"
#include "format/layout.hpp"
#include "format/result_file.hpp"
#include "format/v1/checkpoint.hpp"
#include "format/v2/checkpoint.hpp"
#include "morantail/error.hpp"

namespace morantail {
namespace {

namespace fs = std::filesystem;
using hdf5::any_length;
using hdf5::Dataset;
using hdf5::Group;

[[noreturn]] void refuse(const fs::path& path, const std::string& reason) {
  throw InputError(fmt::format("{} {}", path.string(), reason));
}

Bytes load_image(const fs::path& path) {
  Bytes image;
  try {
    const fs::file_status status = fs::status(path);
    if (!fs::exists(status)) refuse(path, "does not exist");
    if (fs::is_directory(status)) refuse(path, "is a folder, not a result file");
    if (!fs::is_regular_file(status)) refuse(path, "is not a regular file");
    image = read_file(path, hdf5::signature);
  } catch (const std::system_error& error) {
    refuse(path, "cannot be read: " + error.code().message());
  } catch (const std::bad_alloc&) {
    refuse(path, "cannot be read: it is larger than this machine's memory");
  }
  if (image.empty()) refuse(path, "is empty, so it is truncated or not a morantail file");
  if (image.size() <= hdf5::signature.size()) refuse(path, "is not a morantail file: it is not HDF5");
  return image;
}

bool names_our_format(const Group& root) {
  try {
    return root.text("format") == format_name;
  } catch (const hdf5::Error&) {
    return false;  // somebody else's attribute of that name need not be a string like ours
  }
}

/// Comes first: nothing else can be expected of a foreign or newer file.
void require_our_format(const fs::path& path, const Group& root, const Bytes& image) {
  const std::string foreign = "is an HDF5 file, but not a morantail file";
  if (!root.has_attribute("format") || !root.has_attribute("format_version")) refuse(path, foreign);
  if (!hdf5::global_heaps_are_sound(image)) throw hdf5::Error("its text");
  if (!names_our_format(root)) {
    refuse(path, root.has("checkpoint") ? "is corrupt, or not a morantail file" : foreign);
  }
  const auto version = root.number<std::int64_t>("format_version");
  if (version > format_version) {
    refuse(path, fmt::format(
                     "has the newer format version {}, and this morantail reads up to version {}; upgrade it",
                     version, format_version));
  }
  if (version < 1) throw hdf5::Error("its format version");
}

Status read_status(const Group& root) {
  const std::string text = root.text("status");
  for (const Status status : {Status::tuning, Status::sampling, Status::finished}) {
    if (text == to_string(status)) return status;
  }
  throw hdf5::Error("its status");
}

void read_identity(const Group& root, Report& report) {
  report.version = root.text("version");
  report.status = read_status(root);
  report.config = root.text("config");
  if (root.has_attribute("ladder")) report.ladder = root.text("ladder");
  if (root.has("merged_from")) report.merged_from = root.dataset("merged_from", {any_length}).read_texts();
}

Curve read_curve(const Group& group, const std::string& name, hsize_t bins) {
  return {group.dataset(name, {bins}).read<double>(), group.dataset(name + "_error", {bins}).read<double>()};
}

template <std::size_t Width>
std::vector<std::array<double, Width>> read_rows(const Group& group, const std::string& name) {
  const std::vector<double> values = group.dataset(name, {any_length, Width}).read<double>();
  std::vector<std::array<double, Width>> rows(values.size() / Width);
  for (std::size_t i = 0; i < values.size(); ++i) rows[i / Width].at(i % Width) = values[i];
  return rows;
}

void read_curves(const Group& root, Result& result) {
  const Group distribution = root.group("distribution");
  const std::vector<double> edges = distribution.dataset("t", {any_length}).read<double>();
  const hsize_t bins = edges.size();
  Axis& axis = result.axis = {length(edges)};
  if (root.number<int>("format_version") > 1) {
    axis.width = distribution.number<double>("bin");
    axis.scale = static_cast<Scale>(distribution.number<int>("scale"));
  }
  if (bins > 0) axis.first = std::llround(edges.front() / axis.width);
  result.log10_p = read_curve(distribution, "log10_p", bins);
  result.log10_survival = read_curve(distribution, "log10_survival", bins);
  result.log10_cdf = read_curve(distribution, "log10_cdf", bins);
  if (!root.has(recorder_name)) return;
  const Group recorder = root.group(recorder_name);
  result.recorder = recorder_name;
  result.recorded = read_curve(recorder, "mean", bins);
  result.scatter = read_rows<2>(recorder, "scatter");
}

void read_summary(const Group& summary, int version, Report& report) {
  Result& result = report.result;
  result.mean = {summary.number<double>("mean"), summary.number<double>("mean_error")};
  result.delta = {summary.number<double>("delta"), summary.number<double>("delta_error")};
  result.fit_from = summary.number<double>("fit_from");
  result.fit_to = summary.number<double>("fit_to");
  if (version > 1) {
    result.decay_rate = {summary.number<double>("decay_rate"), summary.number<double>("decay_rate_error")};
    result.rarest_start = summary.number<double>("rarest_start");
  } else {
    result.decay_rate = {-std::log(result.delta.value), result.delta.error / result.delta.value};
  }
  result.precision = summary.number<double>("precision");
  result.problems = split_lines(summary.text("problems"));
  result.notes = split_lines(summary.text("notes"));
  report.cpu_seconds = summary.number<double>("cpu_seconds");
  report.generations = summary.number<std::int64_t>("generations");
  const bool converged = report.status == Status::finished && result.converged();
  if (summary.number<int>("converged") != (converged ? 1 : 0)) throw hdf5::Error("its verdict");
}

template <class Number>
std::vector<std::vector<Number>> read_table(const Dataset& dataset) {
  const std::vector<Number> values = dataset.read<Number>();
  std::vector<std::vector<Number>> rows(dataset.shape()[0]);
  for (std::size_t i = 0; i < values.size(); ++i) rows[i / dataset.shape()[1]].push_back(values[i]);
  return rows;
}

/// The counts are only checked, since the checkpoint has them too.
void read_histograms(const Group& group, Result& result) {
  const hsize_t bins = result.log10_p.value.size();
  const Dataset counts = group.dataset("counts", {any_length, bins > 0 ? bins + 1 : any_length});
  const hsize_t rungs = counts.shape()[0];
  const hsize_t columns = counts.shape()[1];
  counts.verify();
  group.dataset("theta", {rungs}).verify();
  group.dataset("log_weight", {rungs, columns}).verify();
  group.dataset("blocks", {any_length, rungs, columns}).verify();
  if (group.has("leave_one_out"))
    result.leave_one_out = read_table<double>(group.dataset("leave_one_out", {any_length, columns}));
}

Diagnostics read_diagnostics(const Group& group) {
  const auto read = [&]<class Number>(const std::string& name, std::vector<Number>& values) {
    if (group.has(name)) values = group.dataset(name, {any_length}).read<Number>();
  };
  Diagnostics diagnostics;
  diagnostics.sweeps = group.number<std::int64_t>("sweeps");
  std::ranges::copy(group.dataset("round_trips", {2}).read<std::int64_t>(), diagnostics.round_trips.begin());
  for_each_vector(diagnostics, read);
  if (group.has("redraw_counts")) diagnostics.redraw_counts = read_rows<3>(group, "redraw_counts");
  if (group.has("trace"))
    diagnostics.trace = read_table<int>(group.dataset("trace", {any_length, any_length}));
  return diagnostics;
}

Record read_format_1_state(const Group& checkpoint, const Report& report) {
  const Dataset state = checkpoint.dataset("state", {any_length});
  try {
    if (state.is_of(hdf5::type_of<std::uint8_t>()))
      return v1::read_checkpoint(state.read<std::uint8_t>(), report.config, !report.merged_from.empty());
  } catch (const std::runtime_error&) {  // NOLINT(bugprone-empty-catch)
  }
  throw hdf5::Error("/checkpoint/state");
}

Record read_checkpoint(const Group& root, int version, const Report& report) {
  const Group group = root.group("checkpoint");
  if (group.number<std::int64_t>("text_checksum") != text_checksum(report)) throw hdf5::Error("its text");
  const auto open = [&](const std::string& name) { return group.dataset(name, {any_length}); };
  // An editor that makes a dataset anew gives it no checksum. h5repack may take them from all.
  const auto is_untouched = [&](const std::string& name) {
    return !open(name).was_resized() &&
           (open(name).has_checksum() || !root.dataset("distribution/t", {any_length}).has_checksum());
  };
  Record record;
  std::string damaged;
  if (version == 1) {
    record = read_format_1_state(group, report);
    if (!is_untouched("state")) damaged = "state";
  } else {
    for (const std::string& name : open(checkpoint_contents).read_texts())
      record[name] = open(name).read_array();
    const std::vector<std::string> written = open("written").read_texts();
    if (version > 2) {
      if (group.number<std::int64_t>("digest") != digest(record, written, report))
        throw hdf5::Error("/checkpoint");
      return record;
    }
    damaged = v2::find_damage(record, written, is_untouched);
  }
  if (!damaged.empty()) throw hdf5::Error("/checkpoint/" + damaged);
  return record;
}

ResultFile read_contents(const Group& root) {
  Report report;
  const int version = root.number<int>("format_version");
  read_identity(root, report);
  read_curves(root, report.result);
  read_summary(root.group("summary"), version, report);
  if (root.has("histograms")) read_histograms(root.group("histograms"), report.result);
  if (root.has("diagnostics")) report.diagnostics = read_diagnostics(root.group("diagnostics"));
  Record checkpoint = read_checkpoint(root, version, report);
  return {std::move(report), std::move(checkpoint)};
}

}  // namespace

ResultFile read_result_file(const fs::path& path) {
  const Bytes image = load_image(path);
  ResultFile file;
  try {
    hdf5::read_image(image, [&](const Group& root) {
      require_our_format(path, root, image);
      file = read_contents(root);
    });
  } catch (const hdf5::Error& error) {
    refuse(path, fmt::format("is truncated or corrupt: {} cannot be read", error.what()));
  }
  return file;
}

}  // namespace morantail
