#include "moves/rare_draws.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "base/numeric.hpp"

namespace morantail {
namespace {

constexpr std::uint64_t increment = 0x9e3779b97f4a7c15U;  // of SplitMix64
/// A million keys are left this close to an end. With fewer, the row's other numbers would not be random.
constexpr int most_bits = 44;
constexpr int first_band_bits = 6;  // the scouts meet a draw that is less rare than this without help
constexpr int bits_per_band = 2;    // so the draws that count are not lost among the others of their band

/// Modulo 2^64, by Newton's method.
constexpr std::uint64_t inverse_of(std::uint64_t odd) {
  std::uint64_t inverse = odd;
  for (int i = 0; i < 5; ++i) inverse *= 2 - odd * inverse;
  return inverse;
}

constexpr std::uint64_t undo_shift(std::uint64_t z, unsigned shift) {
  return z ^ (z >> shift) ^ (z >> (2 * shift));
}

std::uint64_t key_of(const RareDraw& rare, Row& random) {
  const std::uint64_t distance = random.bits() >> static_cast<unsigned>(rare.bits);
  return key_with(rare.position, rare.high ? ~distance : distance);
}

/// The rarest kind of draw that a number is.
RareDraw rarity(std::uint64_t key, std::span<const detail::Pin> pins, int position) {
  const auto pin = std::ranges::find(pins, position, &detail::Pin::position);
  const std::uint64_t number = pin == pins.end() ? number_in(key, position) : detail::bits_of(pin->z, 0);
  const std::uint64_t high = number >> 63U;
  return {position, high != 0, std::min(std::countl_zero(number ^ (0 - high)), most_bits)};
}

/// Whether any of the row's first numbers is within 2^−bits of an end. Few are, and this is quick to tell.
bool has_rare_number(std::uint64_t key, int positions, int bits) {
  const std::uint64_t reach = std::uint64_t{1} << static_cast<unsigned>(64 - bits);
  bool found = false;
  for (int position = 0; position < positions; ++position)
    found |= number_in(key, position) + reach < 2 * reach;
  return found;
}

int lead_of(const RareDraw& rare) { return 2 * rare.position + static_cast<int>(rare.high); }

int pick(const std::vector<double>& chances, double u) {
  int last = 0;
  for (int index = 0; index < length(chances) && u >= 0; u -= chances[index++]) {
    if (chances[index] > 0) last = index;
  }
  return last;
}

int band_bits(int band, int row) {
  const int of_time = static_cast<int>(std::bit_width(static_cast<unsigned>(row) + 1)) - 1;
  return std::min(first_band_bits + bits_per_band * band + of_time, most_bits);
}

double tilted_share(int row) { return 0.5 / (row + 1); }

}  // namespace

std::uint64_t number_in(std::uint64_t key, int position) { return Row(key + position * increment).bits(); }

std::uint64_t key_with(int position, std::uint64_t number) {
  std::uint64_t z = undo_shift(number, 31) * inverse_of(0x94d049bb133111ebU);
  z = undo_shift(z, 27) * inverse_of(0xbf58476d1ce4e5b9U);
  return undo_shift(z, 30) - (position + 1) * increment;
}

std::vector<double> even_leads(int draws) {
  std::vector<double> leads;
  for (int position = 0; position < draws; ++position) leads.insert(leads.end(), 2, 1.0 / (position + 2));
  const double total = std::accumulate(leads.begin(), leads.end(), 0.0);
  for (double& lead : leads) lead /= total;
  return leads;
}

RareProposals::RareProposals(const Kernel& kernel)
    : draws_(std::max(kernel.draws, 1)),
      are_known_(!kernel.rare_draws.empty()),
      density_(2 * draws_ * (most_bits + 1)) {
  const auto add = [&](const RareDraw& rare, double chance) {
    strata_.push_back(rare);
    cumulative_.push_back(chance + (cumulative_.empty() ? 0 : cumulative_.back()));
    for (int bits = rare.bits; bits <= most_bits; ++bits) {
      density_[lead_of(rare) * (most_bits + 1) + bits] += std::ldexp(chance, rare.bits);
    }
  };
  const double known_share = are_known_ ? 0.75 : 0;
  const std::vector<double> leads = even_leads(draws_);
  for (int lead = 0; lead < length(leads); ++lead) {
    for (int bits = 1; bits <= most_bits; ++bits) {
      add({lead / 2, lead % 2 == 1, bits}, (1 - known_share) * leads[lead] / most_bits);
    }
  }
  for (const RareDraw& rare : kernel.rare_draws) {
    add({rare.position, rare.high, std::min(rare.bits, most_bits)}, known_share / length(kernel.rare_draws));
  }
}

std::uint64_t RareProposals::draw(Row& random) const {
  const auto stratum = std::upper_bound(cumulative_.begin(), cumulative_.end() - 1, random.uniform());
  return key_of(strata_[stratum - cumulative_.begin()], random);
}

double RareProposals::log_density(std::uint64_t key, std::span<const detail::Pin> pins) const {
  double density = 0;
  for (int position = 0; position < draws_; ++position) {
    const RareDraw rare = rarity(key, pins, position);
    density += density_[lead_of(rare) * (most_bits + 1) + rare.bits];
  }
  return std::log(density);
}

std::uint64_t Tilt::draw(int row, Row& random) const {
  if (!has_bands() || random.uniform() >= tilted_share(row)) return random.bits();
  const int lead = pick(leads, random.uniform());
  const int band = first_band + random.below(last_band - first_band + 1);
  return key_of({lead / 2, lead % 2 == 1, band_bits(band, row)}, random);
}

Tilt::Surprise Tilt::surprise(int row, std::uint64_t key, std::span<const detail::Pin> pins) const {
  Surprise found;
  if (!has_bands()) return found;
  const int fewest_bits = band_bits(first_band, row);
  const int positions = length(leads) / 2;
  if (pins.empty() && !has_rare_number(key, positions, fewest_bits))
    return {.ratio = 1 / (1 - tilted_share(row))};
  double density = 0;
  for (int position = 0; position < positions; ++position) {
    const RareDraw rare = rarity(key, pins, position);
    if (rare.bits < fewest_bits || leads[lead_of(rare)] == 0) continue;
    for (int band = first_band; band <= last_band && band_bits(band, row) <= rare.bits; ++band) {
      density += std::ldexp(leads[lead_of(rare)], band_bits(band, row)) / (last_band - first_band + 1);
      if (band >= found.bands) found = {band + 1, lead_of(rare)};
    }
  }
  found.ratio = 1 / (1 + tilted_share(row) * (density - 1));
  return found;
}

double Tilt::fair_share(int band, int rows) const {
  if (forces) return std::exp(-surprise_per_band * (band + 1)) * std::log(rows + 2);
  double share = 0;
  for (int row = 0; row < rows; row = 2 * row + 1) {
    share += std::ldexp(std::min(row + 1, rows - row), -band_bits(band, row));
  }
  return share * static_cast<double>(std::ranges::count_if(leads, [](double lead) { return lead > 0; }));
}

}  // namespace morantail
