#pragma once

#include <string>

#include "families/model.hpp"

/// How earlier releases drew their histories. A stored history is a list of keys, which only its own kernel
/// can replay or continue, so none of these may ever change or go. No new run uses them.
namespace morantail {

/// By family. `name` is that of a kernel, up to its slash.
AnyModel old_moran(const std::string& name, const AnyModel& model);
AnyModel old_coalescent(const std::string& name, const AnyModel& model);

/// The model with the kernel of that name if it is an old one, or else as it is.
inline AnyModel as_drawn_by(const std::string& kernel, const AnyModel& model) {
  const std::string name = kernel.substr(0, kernel.find('/'));
  return old_coalescent(name, old_moran(name, model));
}

}  // namespace morantail
