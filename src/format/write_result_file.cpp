#include <fmt/format.h>

#include <system_error>

#include "format/additions.hpp"
#include "format/disk.hpp"
#include "format/hdf5_file.hpp"
#include "format/layout.hpp"
#include "format/result_file.hpp"

namespace morantail {
namespace {

using hdf5::Dataset;
using hdf5::Group;
using hdf5::type_of;

template <class Row>
void add_rows(const Group& group, const std::string& name, const std::vector<Row>& rows, std::size_t width) {
  std::vector<typename Row::value_type> values;
  for (const Row& row : rows) values.insert(values.end(), row.begin(), row.end());
  group.add_numbers(name, values, {rows.size(), width});
}

void add_curve(const Group& group, const std::string& name, const Curve& curve, const Dataset& times) {
  const auto add = [&](const std::string& column_name, const std::vector<double>& values) {
    const Dataset column = group.add_dataset(column_name, type_of<double>(), times.shape());
    column.write(values);
    column.attach_scale(times);
  };
  add(name, curve.value);
  add(name + "_error", curve.error);
}

void write_identity(const Group& root, const Report& report) {
  root.set_text("format", format_name);
  root.set_number("format_version", format_version);
  root.set_text("version", report.version);
  root.set_text("status", to_string(report.status));
  root.set_text("config", report.config);
  if (!report.ladder.empty()) root.set_text("ladder", report.ladder);
  if (!report.merged_from.empty()) root.add_texts("merged_from", report.merged_from);
  if (report.labels.empty()) return;
  const Group labels = root.add_group("morantail_labels");
  for (const auto& [name, text] : report.labels) labels.set_text(name, text);
}

template <class Number>
Dataset add_edges(const Group& group, const Result& result) {
  const Axis& axis = result.axis;
  std::vector<Number> edges;
  for (int bin = 1; bin <= result.bins(); ++bin) {
    edges.push_back(std::is_integral_v<Number>
                        ? static_cast<Number>(axis.first + bin - 1) * static_cast<Number>(axis.width)
                        : static_cast<Number>(axis.edge(bin)));
  }
  Dataset dataset = group.add_dataset("t", type_of<Number>(), {edges.size()});
  dataset.write(edges);
  return dataset;
}

void write_curves(const Group& root, const Result& result) {
  const Axis& axis = result.axis;
  const Group distribution = root.add_group("distribution");
  distribution.set_number("bin", axis.width);
  distribution.set_number("scale", static_cast<int>(axis.scale));
  const Dataset times = axis.has_whole_edges() ? add_edges<std::int64_t>(distribution, result)
                                               : add_edges<double>(distribution, result);
  times.make_scale("t");
  add_curve(distribution, "log10_p", result.log10_p, times);
  add_curve(distribution, "log10_survival", result.log10_survival, times);
  add_curve(distribution, "log10_cdf", result.log10_cdf, times);

  if (result.recorder.empty() && result.bins() > 0) return;
  // Until something is measured, the group is there and empty, as in format 1.
  const Group recorder = root.add_group(result.bins() > 0 ? result.recorder : recorder_name);
  add_curve(recorder, "mean", result.recorded, times);
  add_rows(recorder, "scatter", result.scatter, 2);
}

void write_summary(const Group& summary, const Report& report) {
  const Result& result = report.result;
  summary.set_number("mean", result.mean.value);
  summary.set_number("mean_error", result.mean.error);
  summary.set_number("delta", result.delta.value);
  summary.set_number("delta_error", result.delta.error);
  summary.set_number("decay_rate", result.decay_rate.value);
  summary.set_number("decay_rate_error", result.decay_rate.error);
  for (const auto& [name, edge] :
       {std::pair("fit_from", result.fit_from), std::pair("fit_to", result.fit_to)}) {
    result.axis.has_whole_edges() ? summary.set_number(name, static_cast<std::int64_t>(edge))
                                  : summary.set_number(name, edge);
  }
  summary.set_number("rarest_start", result.rarest_start);
  summary.set_number("precision", result.precision);
  // A script that looks at nothing else must not take an unfinished run for a result.
  summary.set_number("converged", report.status == Status::finished && result.converged() ? 1 : 0);
  summary.set_text("problems", join_lines(result.problems));
  summary.set_text("notes", join_lines(result.notes));
  summary.set_number("cpu_seconds", report.cpu_seconds);
  summary.set_number("generations", report.generations);
}

void write_histograms(const Group& root, const HistogramTables& tables, const Result& result) {
  if (tables.theta.empty()) return;
  const std::size_t rungs = tables.theta.size();
  const std::size_t bins = result.bins() > 0 ? result.bins() + 1 : tables.counts.size() / rungs;
  const Group group = root.add_group("histograms");
  group.add_numbers("theta", tables.theta);
  group.add_numbers("counts", tables.counts, {rungs, bins});
  group.add_numbers("log_weight", tables.log_weight, {rungs, bins});
  if (!result.leave_one_out.empty()) add_rows(group, "leave_one_out", result.leave_one_out, bins);
  const Dataset blocks = group.add_dataset("blocks", type_of<std::int64_t>(),
                                           {static_cast<hsize_t>(tables.block_count), rungs, bins});
  for (int block = 0; block < tables.block_count; ++block) {
    blocks.write_slice(static_cast<hsize_t>(block), tables.block(block));
  }
}

void write_diagnostics(const Group& root, const Diagnostics& diagnostics) {
  if (diagnostics == Diagnostics{}) return;
  const Group group = root.add_group("diagnostics");
  const auto add = [&](const std::string& name, const auto& values) {
    if (!values.empty()) group.add_numbers(name, values);
  };
  group.set_number("sweeps", diagnostics.sweeps);
  add("round_trips", std::vector(diagnostics.round_trips.begin(), diagnostics.round_trips.end()));
  for_each_vector(diagnostics, add);
  if (!diagnostics.redraw_counts.empty()) add_rows(group, "redraw_counts", diagnostics.redraw_counts, 3);
  if (!diagnostics.trace.empty())
    add_rows(group, "trace", diagnostics.trace, diagnostics.trace.front().size());
}

/// Comes last, as it lists all else.
void write_checkpoint(const Group& root, const Record& record, const Report& report) {
  const Group group = root.add_group("checkpoint");
  group.set_number("text_checksum", text_checksum(report));
  std::vector<std::string> keys;
  for (const auto& [key, array] : record) {
    group.add_array(key, array);
    keys.push_back(key);
  }
  group.add_texts(checkpoint_contents, keys);
  std::vector<std::string> written = hdf5::list_items(root);
  written.insert(written.end(), {"/checkpoint/written", "/checkpoint/@digest"});
  group.add_texts("written", written);
  group.set_number("digest", digest(record, written, report));
}

}  // namespace

void write_result_file(const std::filesystem::path& path, const Report& report,
                       const HistogramTables& histograms, const Record& record) {
  const auto fill = [&](const Group& root) {
    write_identity(root, report);
    write_curves(root, report.result);
    write_summary(root.add_group("summary"), report);
    write_histograms(root, histograms, report.result);
    write_diagnostics(root, report.diagnostics);
    write_checkpoint(root, record, report);
  };
  const auto failure = [&](const std::string& cause) {
    std::error_code ignored;
    const bool existed = std::filesystem::exists(path, ignored);
    return std::runtime_error(fmt::format("cannot write {}: {}{}", path.string(), cause,
                                          existed ? "; the file is as it was before" : ""));
  };
  try {
    replace_file(path,
                 report.continues_file ? hdf5::build_with_additions(path, fill) : hdf5::build_image(fill));
  } catch (const hdf5::Error& error) {
    throw failure(fmt::format("HDF5 could not make {}", error.what()));
  } catch (const std::system_error& error) {
    throw failure(error.code().message());
  }
}

}  // namespace morantail
