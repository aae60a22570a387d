#pragma once

#include "morantail/process.hpp"

/// Exact samplers for arguments up to 1e9, whose cost is bounded whatever the arguments. They are ours
/// because the standard library's differ between vendors, and a checkpoint must replay anywhere.
namespace morantail {

/// The hypergeometric law by drawing one ball after the other.
inline int hypergeometric_one_by_one(Row& row, int total, int marked, int draws) {
  int hits = 0;
  for (int i = 0; i < draws; ++i) hits += static_cast<int>(row.below(total - i) < marked - hits);
  return hits;
}

int hypergeometric_many(Row& row, int total, int marked, int draws);

/// How many of `draws` balls, drawn without replacement, are among the `marked` of `total`.
inline int hypergeometric(Row& row, int total, int marked, int draws) {
  // With a draw or two, the same row picks the same balls whatever is marked, so an edit changes little.
  if (draws <= 2) return hypergeometric_one_by_one(row, total, marked, draws);
  return hypergeometric_many(row, total, marked, draws);
}

/// The same with replacement.
int binomial(Row& row, int total, int marked, int draws);

/// A Beta(a, b) number, by Jöhnk's method. At a + b = 2 it needs two tries at most on average.
double beta_variate(Row& row, double a, double b);

}  // namespace morantail
