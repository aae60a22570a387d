#pragma once

#include <functional>

#include "analysis/evidence.hpp"

/// From counts of finer cells to evidence by bin.
///
/// WHAM is solved over the cells. Each bin then gets the mean of its cells' weights under that law, with
/// which WHAM over the bins has the same solution. Those means are estimates themselves, so each block also
/// gets the weighting that carries their error.
namespace morantail {

/// Fills in the weights, blocks and weightings of `evidence`, from blocks whose cells have bins of
/// `cell_width`. Its axis is lengthened at the low end if a score was seen there.
void weigh_cells(Evidence& evidence, const std::vector<Bytes>& blocks, double cell_width,
                 const std::function<double(int rung, const Cell&)>& log_weight);

/// The same evidence on an axis whose edges are among its own, or lower.
Evidence rebinned(Evidence evidence, const Axis& axis);

}  // namespace morantail
