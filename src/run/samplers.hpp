#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>

#include "config/settings.hpp"
#include "measure/sampler.hpp"
#include "parallel/crew.hpp"
#include "process/kernel.hpp"

/// From settings to the objects that carry them out.
namespace morantail {

/// The model's kernel, or without a model the user's. With a `name` from a checkpoint it is that kernel, or
/// an InputError.
Kernel kernel_for(const Settings& settings, const detail::SimulatorFactory& user_process,
                  const std::string& name = "");

/// The attributes of /morantail_labels in the file that records `config`. A user's process has none.
std::map<std::string, std::string> file_labels(const std::string& config);

/// For tempering or direct sampling.
std::unique_ptr<Sampler> sampler_for(const Settings& settings, const Kernel& kernel, Crew& crew);

/// What rank 0 tells the others about a job, so that only it reads files.
struct Assignment {
  std::string config;
  std::string kernel;
  int deepenings = 0;
  std::optional<double> seconds_left;
  static void fields(auto& self, auto& archive) {
    archive(self.config, self.kernel, self.deepenings, self.seconds_left);
  }
};

/// Makes a worker from a packed Assignment.
Hiring hiring_for(const Team& team, const detail::SimulatorFactory& user_process);

}  // namespace morantail
