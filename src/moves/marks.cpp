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

void Marks::resize(int new_w_max, double highest) {
  constexpr int marks_to_highest = 8;
  if (scored) {
    const int first = w_max - 1 - w_max / 4;
    const double last = scores.back();
    const double spacing = std::max((last - scores[first]) / std::max(w_max - 1 - first, 1),
                                    (highest - last) / marks_to_highest);
    for (int i = 1; w_max + i <= new_w_max; ++i) scores.push_back(last + i * spacing);
    scores.resize(new_w_max);
  }
  w_max = new_w_max;
}

void Marks::end_at(double score) {
  if (scored) {
    std::erase_if(scores, [&](double mark) { return mark >= score; });
    scores.push_back(ceiling = score);
  }
  w_max = scored ? length(scores) : static_cast<int>(score);
}

}  // namespace morantail
