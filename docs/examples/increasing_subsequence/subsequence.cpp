#include <algorithm>
#include <exception>
#include <iostream>
#include <morantail/morantail.hpp>
#include <span>
#include <vector>

/// The length of the longest increasing subsequence of 20 random numbers, by patience sorting.
struct Subsequence {
  int numbers = 20;

  [[nodiscard]] int size() const { return numbers; }

  [[nodiscard]] morantail::Score measure(std::span<const double> xi) const {
    std::vector<double> tops;
    tops.reserve(numbers);
    for (const double x : xi) {
      const auto pile = std::ranges::lower_bound(tops, x);
      (pile == tops.end() ? tops.emplace_back() : *pile) = x;
    }
    return tops.size();
  }
};

int main(int argc, char** argv) try {
  const morantail::Distribution length =
      morantail::run(Subsequence{}, {.name = "longest increasing subsequence of 20",
                                     .output = argc > 1 ? argv[1] : "subsequence.h5",
                                     .settings = "{range: {t_max: 20}, seed: 1}"});
  for (std::size_t i = 0; i < length.t.size(); ++i)
    std::cout << length.t[i] << '\t' << length.log10_p[i] << " ± " << length.log10_p_error[i] << '\n';
  return length.converged ? 0 : 4;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
