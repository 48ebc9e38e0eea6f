#pragma once

#include <chrono>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "coordinator/deployment/deployment.hpp"
#include "coordinator/fleet/launcher.hpp"
#include "coordinator/model/difference.hpp"

namespace merit {

using Units = std::vector<std::size_t>;

enum class Act : std::uint8_t {
  look,
  start,      ///< those that do not run; each waits dormant for its orders
  restart,    ///< as start, after a kill, and as a joiner
  leave,      ///< does not wait for the end, which may take a ramp
  await_end,  ///< for a few seconds at most
  kill,
  suspend,
  resume,
  remove,  ///< what was made to run agents that have stopped
};

struct Sighting {
  ProcessState state = ProcessState::unreachable;
  std::string trouble;  ///< why it is unreachable, or why the act failed
};

/// By unit.
using Survey = std::map<std::size_t, Sighting>;

/// For a unit whose host could not be asked.
Difference out_of_reach(const Deployment& deployment, std::size_t unit, const Sighting& seen);

/// Where a deployment's agents run. Calls may overlap.
class Site {
 public:
  Site() = default;
  Site(const Site&) = delete;
  Site& operator=(const Site&) = delete;
  virtual ~Site() = default;

  /// Brings the programs and the agents' files to the hosts of `units`, and checks that those
  /// which do not run could start. Throws with the host and the cause.
  virtual void prepare(const Units& units) = 0;
  /// Returns what is seen of each unit afterwards. It goes on past a host that fails.
  virtual Survey act(Act act, const Units& units) = 0;
  /// The last lines of each log. A unit whose host cannot be asked is left out.
  virtual std::map<std::size_t, std::string> logs(const Units& units, unsigned lines) = 0;
  /// Another folder of this fleet, if that started the agents that run.
  virtual std::optional<std::string> other_owner() = 0;
  /// How to reach the agents from here, for as long as this site lives.
  virtual Roster roster() = 0;
  /// How long the slowest login has taken, as a measure of the distance to the hosts.
  [[nodiscard]] virtual std::chrono::duration<double> login_time() const { return {}; }
};

/// The agents that run are not this folder's.
class NotOwner : public InputError {
 public:
  NotOwner(const Deployment& deployment, const std::string& owner)
      : InputError({deployment.given_folder},
                   "the agents that run were started from another copy of this folder, " + owner +
                       "; use that one, or add --adopt to act on them from here") {}
};

struct SiteOptions {
  std::string base_image;  ///< for Compose; empty for the Dockerfile's own
  bool with_coordinator = false;
  bool is_inside = false;  ///< in the testbed's own network, with no Docker to call
};

/// The deployment must outlive it.
std::unique_ptr<Site> site_of(const Deployment& deployment, const SiteOptions& options = {});

// For the kinds of site.
/// This host or lab machines, driven by agentctl.sh.
std::unique_ptr<Site> shell_site(const Deployment& deployment);
std::unique_ptr<Site> compose_site(const Deployment& deployment, const SiteOptions& options);
/// How long a started agent waits for its orders before it joins without them.
unsigned await_seconds(const Deployment& deployment);
/// Whether `folder`, on this host, is not the deployment's own but holds the same fleet.
bool is_twin_folder(const Deployment& deployment, const std::filesystem::path& folder);

}  // namespace merit
