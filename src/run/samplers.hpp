#pragma once

#include <memory>
#include <optional>
#include <string>

#include "chain/kernels.hpp"
#include "config/settings.hpp"
#include "parallel/crew.hpp"
#include "parallel/sampler.hpp"

/// From settings to the objects that carry them out.
namespace morantail {

/// The model's kernel, or without a model the user's.
Kernel kernel_for(const Settings& settings, const detail::SimulatorFactory& user_process);

/// For tempering or direct sampling.
std::unique_ptr<Sampler> sampler_for(const Settings& settings, const Kernel& kernel, Crew& crew);

/// What rank 0 tells the others about a job, so that only it reads files.
struct Assignment {
  std::string config;
  std::optional<double> seconds_left;
  static void fields(auto& self, auto& archive) { archive(self.config, self.seconds_left); }
};

/// Makes a worker from a packed Assignment.
Hiring hiring_for(const Team& team, const detail::SimulatorFactory& user_process);

}  // namespace morantail
