#pragma once

#include <cstdint>
#include <optional>

/// The bins in which a law is reported.
namespace morantail {

/// What kind of number the observable is.
enum class Scale { steps, whole, real };

/// Bin i = 1 … `bins` is (edge(i) − width, edge(i)], and bin `bins` + 1 holds all that lies higher. Edges are
/// multiples of the width, so that the bins of any two runs line up.
struct Axis {
  int bins = 0;
  Scale scale = Scale::steps;
  double width = 1;
  std::int64_t first = 1;  ///< edge(1) / width

  [[nodiscard]] double edge(int bin) const { return times_width(first + bin - 1); }
  [[nodiscard]] double t_max() const { return edge(bins); }
  /// 0 below the first bin.
  [[nodiscard]] int bin_of(double score) const;

  /// The upper edge of the bin that holds a score, in widths, whether or not the axis has that bin.
  [[nodiscard]] std::int64_t multiple_of(double score) const;
  [[nodiscard]] double times_width(std::int64_t multiple) const;
  /// The highest score that still counts as in the range.
  [[nodiscard]] double ceiling() const;
  [[nodiscard]] bool has_whole_edges() const;
  /// True if a bin holds a single value.
  [[nodiscard]] bool is_unit() const { return scale != Scale::real && width == 1; }

  bool operator==(const Axis&) const = default;
  static void fields(auto& self, auto& archive) { archive(self.bins, self.scale, self.width, self.first); }
};

/// The bins that cover `lowest` to `highest`. Without a width, it follows the rule of `bin: auto`. Throws
/// InputError if they are more than the limit.
Axis axis_between(double lowest, double highest, Scale scale, std::optional<double> width);

}  // namespace morantail
