#pragma once

#include "tuning/census.hpp"

/// Whether the scouts have found a rare draw that matters.
namespace morantail {

/// The tilt with which one of eight parties has a first look: every other band, from 2^−12 on.
Tilt tilt_of_party(int party, int draws);

/// The tilt that the run would need, after such a look; empty if no band matters by so many times over.
Tilt suspected_tilt(Censuses parties, int stops, int draws, double margin = 1);

/// True if some band still matters to parties that all went with this tilt.
bool confirms(const Tilt& tilt, Censuses parties, int stops);

}  // namespace morantail
