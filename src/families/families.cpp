#include "families/coalescent/model.hpp"
#include "families/moran/model.hpp"

namespace morantail {

/// The last is also that of a model which names none.
const std::vector<ModelFamily>& model_families() {
  static const std::vector<ModelFamily> families{coalescent_family(), moran_family()};
  return families;
}

}  // namespace morantail
