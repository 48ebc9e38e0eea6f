#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>

#include "coordinator/cli/commands.hpp"
#include "coordinator/dashboard/dashboard.hpp"
#include "coordinator/experiment/player.hpp"
#include "coordinator/view/progress.hpp"

namespace merit {

/// How a run on a deployment keeps in touch with it. Each may be left out.
struct SessionHooks {
  /// Told of each of the scenario's own events, just before it happens.
  std::function<void(const Event&)> announce;
  /// Takes the dashboard's events at each tick, and returns those that are to happen now.
  std::function<std::vector<Event>(std::vector<Event>)> route;
  std::function<bool(const Snapshot&)> goes_on;
  std::function<Differences()> differences;
  bool carries_on = false;  ///< from the weather and the charge that the agents last knew
  const BusLoads* bus_loads = nullptr;  ///< where the load is, if the record decides that
};

/// One playing of a scenario as the user sees it: progress, the dashboard and the results.
class Session {
 public:
  /// Makes the --out folder and opens the --http port, so that neither fails after a long run.
  Session(const Scenario& scenario, const RunOptions& options);

  [[nodiscard]] const std::optional<std::filesystem::path>& log_folder() const {
    return log_folder_;
  }
  /// `check` throws an InputError for an event that the dashboard must refuse.
  void forbid(std::function<void(const Event&)> check);
  /// Makes `options` give a later session the same address and token.
  void pin_dashboard(RunOptions& options) const;

  /// To be called at each tick before the run starts. It shows `what`, and says whether to go on.
  std::function<bool()> while_waiting(std::string what);
  /// An interrupt ends the run early, with the results so far.
  Result play(const Plan& plan, Fleet& fleet, Metering metering = Metering::by_scenario,
              const SessionHooks& hooks = {});
  /// Writes and prints the results, and returns the exit status.
  int report(const Plan& plan, const Result& result, bool is_real_time);
  void write_results(const std::filesystem::path& folder, const Plan& plan, const Result& result,
                     bool is_real_time) const;

 private:
  const Scenario& scenario_;
  const RunOptions& options_;
  std::optional<std::filesystem::path> log_folder_;
  std::unique_ptr<Dashboard> dashboard_;
  Progress progress_;
};

}  // namespace merit
