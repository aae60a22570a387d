#pragma once

#include "models/coalescent.hpp"
#include "models/model.hpp"

/// One model can be written in several ways: `fixed` 6 is the `table` {6: 2}, and one deme is none.
namespace morantail {

/// `model`, with each part that has the same law as that of `other` written as it is there. What still
/// differs, `direction` aside, is a true difference.
Model spelt_like(Model model, const Model& other);

/// Likewise. Only ploidy × size counts, and a `population` is a demography of one epoch.
Coalescent spelt_like(Coalescent model, const Coalescent& other);

}  // namespace morantail
