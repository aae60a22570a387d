#pragma once

#include <span>

/// Discrete laws as monotone functions of one uniform number u, so that a rare outcome lies where u is near
/// 0 or 1, and a small change of u changes the outcome little.
namespace morantail {

/// A whole number, which may be past the range of every integer type.
double poisson_quantile(double u, double mean);

/// Given that there are `least` successes or more.
int binomial_quantile(double u, int trials, double p, int least = 0);

/// It takes a time proportional to the standard deviation.
int hypergeometric_quantile(double u, int total, int marked, int draws);

/// An index, in proportion to its weight. Those with far less weight than the others lie next to u = 1.
int weighted_index(double u, std::span<const double> weights, double total);

}  // namespace morantail
