// Our forward kernels with their guide hidden, or replaced by a useless one, for tools/bench to set against
// the program: misguided none|noise|label MODEL SETTINGS OUTPUT.

#include <exception>
#include <iostream>
#include <string>

#include "config/configuration.hpp"
#include "families/moran/family_kernel.hpp"
#include "families/moran/model.hpp"
#include "morantail/morantail.hpp"

namespace morantail {
namespace {

template <class Kernel>
struct Unguided {
  using State = typename Kernel::State;
  Kernel kernel;

  [[nodiscard]] State start() const { return kernel.start(); }
  bool step(State& state, Row& row) const { return kernel.step(state, row); }
  static int morantail_effort(const State& state) { return Kernel::morantail_effort(state); }
};

/// Its classes are drawn at random, and say nothing about the future.
template <class Kernel>
struct Misguided {
  static constexpr int classes = 32;
  struct State {
    typename Kernel::State inner;
    int label = -1;
  };
  Kernel kernel;
  bool lasting;  ///< a history keeps its first class

  [[nodiscard]] State start() const { return {kernel.start()}; }
  bool step(State& state, Row& row) const {
    const bool stopped = kernel.step(state.inner, row);
    if (!lasting || state.label < 0) state.label = Row(row.bits()).below(classes);
    return stopped;
  }
  [[nodiscard]] Guide guide(const State& state) const { return state.label < 0 ? 0 : state.label; }
  static int morantail_effort(const State& state) { return Kernel::morantail_effort(state.inner); }
};

template <class Kernel>
Distribution run_with(const std::string& guide, const Moran& model, const Options& options) {
  const Kernel kernel(model);
  if (guide == "none") return run(Unguided<Kernel>{kernel}, options);
  return run(Misguided<Kernel>{kernel, guide == "label"}, options);
}

}  // namespace
}  // namespace morantail

int main(int argc, char** argv) try {
  using namespace morantail;
  const std::string guide = argc == 5 ? argv[1] : "";
  if (guide != "none" && guide != "noise" && guide != "label") {
    std::cerr << "usage: misguided none|noise|label MODEL SETTINGS OUTPUT, with MODEL and SETTINGS in YAML\n";
    return 2;
  }
  const Configuration configuration = parse_configuration(std::string("model: ") + argv[2], "MODEL");
  const auto* moran = configuration.tasks.front().settings.model.as<MoranModel>();
  if (moran == nullptr) throw InputError("MODEL must be a forward model");
  const Options options{.name = guide + ' ' + argv[2], .output = argv[4], .settings = argv[3]};
  const Distribution law = has_variants(moran->model) ? run_with<VariantKernel>(guide, moran->model, options)
                                                      : run_with<FamilyKernel>(guide, moran->model, options);
  return law.converged ? 0 : 4;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
