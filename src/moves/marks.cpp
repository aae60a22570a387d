#include "moves/marks.hpp"

#include <utility>

namespace morantail {

double Marks::lowest_at(int w) const {
  if (!scored) return w;
  return w > 1 ? std::nextafter(scores[w - 2], infinity) + 0.0 : scores[0];  // the sum turns −0 into 0
}

int Marks::add(std::span<const double> marks) {
  for (const double mark : marks) scores.push_back(std::min(mark, ceiling));
  std::ranges::sort(scores);
  scores.erase(std::unique(scores.begin(), scores.end()), scores.end());
  const int before = std::exchange(w_max, length(scores));
  return w_max - before;
}

void Marks::resize(int new_w_max) {
  w_max = new_w_max;
  if (scored) scores.resize(w_max);
}

void Marks::end_at(double score) {
  if (scored) {
    std::erase_if(scores, [&](double mark) { return mark >= score; });
    scores.push_back(ceiling = score);
  }
  w_max = scored ? length(scores) : static_cast<int>(score);
}

}  // namespace morantail
