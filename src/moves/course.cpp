#include "moves/course.hpp"

namespace morantail {

int Guidance::levels() const {
  constexpr double headroom = 10;  // for the likelihood ratio of untilted rows, which grows as their root
  return empty() ? 0 : static_cast<int>((depth.back() + headroom) / quantum) + 1;
}

Levels::Levels(const Guidance& guidance) : guidance_(guidance), top_(guidance.levels() - 1) {
  for (int w = 0, stop = 0; w < length(guidance.depth); ++w) {
    if (stop + 1 < length(guidance.stops) && guidance.stops[stop + 1] <= w) ++stop;
    row_.push_back(stop * guidance.bands * guidance.guides);
  }
}

}  // namespace morantail
