#include "families/coalescent/demography.hpp"

#include <cmath>

namespace morantail {

Demography constant_demography(double population) {
  return {.demes = {{"pop", {{.start_size = population, .end_size = population}}}}};
}

double size_at(const Epoch& epoch, double time) {
  if (epoch.size_function == SizeFunction::constant) return epoch.end_size;
  const double duration = epoch.start_time - epoch.end_time;
  const double older = (time - epoch.end_time) / duration;
  if (epoch.size_function == SizeFunction::exponential) {
    return epoch.end_size * std::pow(epoch.start_size / epoch.end_size, older);
  }
  return epoch.start_size * older + epoch.end_size * ((epoch.start_time - time) / duration);
}

double intensity(const Epoch& epoch, double time, double span) {
  const double size = size_at(epoch, time);
  if (epoch.size_function == SizeFunction::constant) return span / size;
  const double duration = epoch.start_time - epoch.end_time;
  if (epoch.size_function == SizeFunction::exponential) {
    const double growth = std::log(epoch.end_size / epoch.start_size) / duration;
    return growth == 0 ? span / size : std::expm1(growth * span) / (growth * size);
  }
  const double slope = (epoch.start_size - epoch.end_size) / duration;
  return std::log1p(slope * span / size) / slope;
}

}  // namespace morantail
