#pragma once

#include "tuning/census.hpp"
#include "tuning/chart.hpp"

/// Whether the scouts have found a rare draw that matters.
namespace morantail {

/// The tilt with which one of eight parties has a first look: every other band, from 2^−12 on.
Tilt tilt_of_party(int party, int draws);

/// The tilt that the run would need, after such a look; empty if no band matters by so many times over.
Tilt suspected_tilt(Censuses parties, int stops, int draws, double margin = 1);

/// True if some band matters to parties that all went with this tilt.
bool confirms(const Tilt& tilt, Censuses parties, int stops);

/// True if the tail goes down cliffs that undeclared draws decide in several places. The search for those
/// covers only the ends of (0, 1), and such a process is likely to have more of them in between.
bool hides_rare_choices(const Chart& chart);

}  // namespace morantail
