#include "run/session.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <array>

#include "base/archive.hpp"
#include "morantail/error.hpp"
#include "parallel/launch.hpp"
#include "run/run_job.hpp"
#include "run/samplers.hpp"
#include "run/signals.hpp"

namespace morantail {
namespace {

/// What one rank was started to do.
struct Request {
  std::vector<std::string> arguments;
  std::string host;
  std::string folder;

  static Request here(const std::vector<std::string>& arguments) {
    std::array<char, 256> host{};
    ::gethostname(host.data(), host.size() - 1);
    std::error_code ignored;
    return {arguments, host.data(), std::filesystem::current_path(ignored).string()};
  }
  [[nodiscard]] std::string text() const {
    return fmt::format("'{}' in {}", fmt::join(arguments, " "), folder);
  }
  static void fields(auto& self, auto& archive) { archive(self.arguments, self.host, self.folder); }
};

/// Only rank 0's request is carried out, so any other would be dropped in silence.
void require_one_request(const Team& team, const Request& own) {
  std::vector<Request> others;
  for (int rank = 1; rank < team.size(); ++rank) others.push_back(unpack<Request>(team.receive(rank)));
  for (int rank = 1; rank < team.size(); ++rank) {
    const Request& other = others[rank - 1];
    // Another node may know the same folder by another path, or not have it.
    if (other.arguments == own.arguments && (other.folder == own.folder || other.host != own.host)) continue;
    throw InputError(fmt::format(
        "the ranks share one run, but their arguments or folders differ: rank 0 has {}, and rank {} has {}. "
        "Give each run a launcher of its own, or none",
        own.text(), rank, other.text()));
  }
}

}  // namespace

void run_session(const std::vector<std::string>& arguments, const std::function<void(const RunJob&)>& lead) {
  // Once the file is written, a late signal must not turn a clean stop into a death.
  static const StopSignals signals;
  const MpiScope mpi;
  signals.take_back_from_mpi();
  const Team team(nullptr);
  Crew crew(team, hiring_for(team, {}));
  if (team.rank() > 0) {
    team.send(0, pack(Request::here(arguments)));
    crew.follow();
    return;
  }
  try {
    require_one_request(team, Request::here(arguments));
    lead([&](const Job& job, const Callbacks& callbacks) { return run_job(crew, job, callbacks); });
  } catch (...) {
    crew.dismiss();
    throw;
  }
  crew.dismiss();
}

}  // namespace morantail
