#include "moves/course.hpp"

namespace morantail {

int Guidance::levels() const {
  constexpr double headroom = 10;  // for the likelihood ratio of untilted rows, which grows as their root
  return empty() ? 0 : static_cast<int>((depth.back() + headroom) / quantum) + 1;
}

Levels::Levels(const Guidance& guidance) : guidance_(guidance), top_(guidance.levels() - 1) {
  for (int w = 0, stage = 0; w < length(guidance.depth); ++w) {
    if (stage + 1 < length(guidance.stages) && guidance.stages[stage + 1] <= w) ++stage;
    row_.push_back(stage * guidance.bands * guidance.guides);
  }
}

}  // namespace morantail
