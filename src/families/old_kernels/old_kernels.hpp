#pragma once

#include <string>

#include "families/model.hpp"

/// How earlier releases drew their histories. A stored history is a list of keys, which only its own kernel
/// can replay or continue, so none of these may ever change or go. No new run uses them.
namespace morantail {

/// The model with the kernel of that name if it is an old one, or else as it is.
AnyModel as_drawn_by(const std::string& kernel, const AnyModel& model);

}  // namespace morantail
