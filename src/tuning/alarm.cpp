#include "tuning/alarm.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "moves/steering.hpp"

namespace morantail {
namespace {

/// A band matters if it holds this share of some stop, with so many times the odds that chance gives it.
/// Ordinary draws gain a factor of 2 or 3 at their extremes.
constexpr double least_share = 0.01;
constexpr double least_excess = 8;

bool matters(const std::vector<double>& log_rare, const std::vector<double>& log_all, double fair_share,
             double margin = 1) {
  // As odds, since chance alone puts a draw of the commonest bands into every other long history.
  const double odds = margin * least_excess * std::expm1(fair_share);
  const double needed = std::log(std::max(margin * least_share, odds / (1 + odds)));
  for (std::size_t stop = 0; stop < log_rare.size(); ++stop) {
    if (log_rare[stop] - log_all[stop] > needed) return true;
  }
  return false;
}

int band_of(int party) { return Tilt::bands - 1 - 2 * (scouting_parties - 1 - party); }

int most_rows(Censuses parties) { return std::ranges::max_element(parties, {}, &Census::rows)->rows; }

/// A party that meets a rare draw by luck, among its plain histories, overrates them by far, and with the
/// mean would hide the very thing that it has met.
std::vector<double> median_log_plain(Censuses parties, int stops) {
  std::vector<std::vector<double>> by_stop(stops);
  for (std::size_t party = 0; party < parties.size(); ++party) {
    const std::vector<double> log_p = log_probability(parties.subspan(party, 1), stops, 0, 0);
    for (int stop = 0; stop < stops; ++stop) by_stop[stop].push_back(log_p[stop]);
  }
  std::vector<double> medians;
  for (std::vector<double>& values : by_stop) {
    std::ranges::sort(values);
    medians.push_back(values[values.size() / 2]);
  }
  return medians;
}

/// Only the draws that were seen to matter. All others would thin out the classes, above all that of band 0.
std::vector<double> leads_from(std::vector<double> leads) {
  constexpr double least_lead = 0.02;  // of the greatest; chance alone gives a lead less than 0.01
  const double least = least_lead * std::ranges::max(leads);
  for (double& lead : leads) lead = lead < least ? 0 : std::sqrt(lead);
  const double total = std::accumulate(leads.begin(), leads.end(), 0.0);
  for (double& lead : leads) lead /= total;
  return leads;
}

}  // namespace

Tilt tilt_of_party(int party, int draws) { return {band_of(party), band_of(party), even_leads(draws)}; }

/// The bands that matter, and those before them: a band may hold only a part of the draws that count, while
/// the parties before it, with all of them, have lost them among the rest. A tilt makes plain histories
/// scarce, so whatever it leaves out falls to a few of them, of great weight.
Tilt suspected_tilt(Censuses parties, int stops, int draws, double margin) {
  constexpr int bands_before = 5;  // those of two parties, and one more
  const auto log_rare = [&](int party) {
    return log_probability(parties.subspan(party, 1), stops, 1, Tilt::bands);
  };
  // The bands lie within each other, so the best estimate of the whole is the highest.
  const std::vector<double> log_plain = median_log_plain(parties, stops);
  std::vector<double> log_all = log_plain;
  for (int party = 0; party < length(parties); ++party) {
    const std::vector<double> rare = log_rare(party);
    for (int stop = 0; stop < stops; ++stop)
      log_all[stop] = std::max(log_all[stop], log_add(log_plain[stop], rare[stop]));
  }
  Tilt tilt{.leads = even_leads(draws)};
  std::vector<double> seen;
  for (int party = 0; party < length(parties); ++party) {
    if (!matters(log_rare(party), log_all, tilt.fair_share(band_of(party), most_rows(parties)), margin))
      continue;
    if (tilt.empty()) tilt.first_band = std::max(band_of(party) - bands_before, 0);
    tilt.last_band = band_of(party);
    add_to(seen, parties[party].leads);
  }
  return tilt.empty() ? Tilt{} : Tilt{tilt.first_band, tilt.last_band, leads_from(seen)};
}

bool confirms(const Tilt& tilt, Censuses parties, int stops) {
  const std::vector<double> log_all = log_probability(parties, stops, 0, Tilt::bands);
  for (int band = tilt.first_band; band + 1 < tilt.classes(); ++band) {
    if (matters(log_probability(parties, stops, band + 1, Tilt::bands), log_all,
                tilt.fair_share(band, most_rows(parties))))
      return true;
  }
  return false;
}

bool hides_rare_choices(const Chart& chart) {
  constexpr double cliff = 7;      // in ln P
  constexpr double extreme = 3.6;  // a normal number that is as rare
  const std::vector<double>& log_depth = chart.right.log_depth;
  int cliffs = 0;
  for (int w = 2; w <= chart.right.end(); ++w)
    cliffs += static_cast<int>(log_depth[w] - log_depth[w - 1] > cliff);
  const Gait& gait = chart.pace.gait.gait();
  if (cliffs < 2 || gait.declares) return false;
  std::set<std::pair<int, bool>> leads;
  std::vector<double> z;
  for (const Walker& walker : chart.deepest[1]) {
    numbers_of(walker.xi, length(walker.xi.keys), gait.width, z);
    for (int i = 0; i < length(z); ++i) {
      if (std::abs(z[i]) > extreme) leads.emplace(i % gait.width, z[i] > 0);
    }
  }
  return leads.size() > 1;
}

}  // namespace morantail
