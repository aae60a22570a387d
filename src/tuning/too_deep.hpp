#pragma once

#include <fmt/format.h>

#include "base/limits.hpp"
#include "morantail/error.hpp"

namespace morantail {

/// The depth that was asked for lies past the limit on a history's steps. A caller that has a kernel which
/// skips steps can start again with that.
class TooDeep : public InputError {
 public:
  /// Both depths are in powers of ten.
  TooDeep(double asked, double at_limit)
      : InputError(fmt::format(
            "range.depth: {:g} lies past the limit of t_max = {}, where the depth is about {:.2g}", asked,
            limits::t_max, at_limit)) {}
};

}  // namespace morantail
