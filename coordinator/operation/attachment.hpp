#pragma once

#include <memory>
#include <optional>

#include "coordinator/deployment/agent_files.hpp"
#include "coordinator/deployment/record_store.hpp"
#include "coordinator/experiment/result.hpp"
#include "coordinator/fleet/live_fleet.hpp"
#include "coordinator/operation/plant_fate.hpp"
#include "coordinator/site/site_launcher.hpp"

namespace merit {

using Seconds = std::chrono::duration<double>;

struct AttachOptions {
  SiteOptions site;
  bool adopts = false;         ///< acts on agents that another copy of the folder started
  bool follows_ticks = false;  ///< needs the fleet's every move, as a run does
};

/// A coordinator's connection to a deployment: its files, its record, its processes and its
/// agents. The fleet does not notice it come and go.
class Attachment {
 public:
  Attachment(const std::filesystem::path& folder, AttachOptions options);

  [[nodiscard]] const Deployment& deployment() const { return deployment_; }
  [[nodiscard]] const AttachOptions& options() const { return options_; }
  /// Its gains are tuned only for one that follows ticks.
  [[nodiscard]] const Plan& plan() const { return plan_; }
  [[nodiscard]] const AgentFiles& files() const { return files_; }
  RecordStore& store() { return store_; }
  Site& site() { return *site_; }
  SiteLauncher& launcher() { return launcher_; }
  /// Connects when first asked for.
  LiveFleet& fleet();

  /// Throws an InputError if the agents that run are another folder's, unless it adopts them.
  void require_ownership();
  /// Returns once each agent has answered, or it is known why it does not.
  void greet();
  /// Asks their hosts, and stops believing what a process said just before it stopped or froze.
  void look_again(const Units& units);
  [[nodiscard]] bool has_agents();
  /// Whether the agent is leaving, and waits for its plant. It cannot be called back.
  [[nodiscard]] bool is_ramping_down(std::size_t unit);
  /// Whether a unit that was put out by an order is out, with its handover done.
  [[nodiscard]] bool is_put_out(std::size_t unit);
  /// Applies an event to the record. A unit that runs denies a trip, so that is not kept.
  void enter(const Event& event, Record& record);
  /// A trip is over once its unit is back. Only for agents that have just been greeted.
  Record without_ended_trips(Record record);
  /// How long an agent that runs may take to answer, or to confirm an order.
  [[nodiscard]] Seconds patience() const;
  /// Of a unit that has left, or whose agent has stopped. One with no plant has it stopped.
  PlantFate plant_fate(std::size_t unit);
  /// The plants that stopped agents may have left on.
  Differences plants_left_on();
  /// Those whose output is only assumed, now or at the end of `run`.
  Units unmeasured_plants(const Result& run);
  /// The fleet as it is now, against the optimum.
  Result observe();

 private:
  /// Of the agents that have stopped, as their logs tell.
  const std::map<std::size_t, PlantFate>& plant_fates();
  bool denies_trip(std::size_t unit, const Record& record);

  AttachOptions options_;
  Deployment deployment_;
  Plan plan_;
  AgentFiles files_;
  RecordStore store_;
  std::unique_ptr<Site> site_;
  SiteLauncher launcher_;
  std::optional<LiveFleet> fleet_;
  std::map<std::size_t, PlantFate> fates_;  ///< of the units that are stopped
};

}  // namespace merit
