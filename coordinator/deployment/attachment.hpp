#pragma once

#include <memory>
#include <vector>

#include "coordinator/deployment/deployment.hpp"
#include "coordinator/deployment/site.hpp"
#include "coordinator/experiment/result.hpp"
#include "coordinator/fleet/live_fleet.hpp"

namespace merit {

/// A coordinator's connection to a deployment. The fleet does not notice it come and go.
class Attachment {
 public:
  /// `is_inside` is for a coordinator in the testbed's own network, with no Docker to call.
  explicit Attachment(const Deployment& deployment, bool is_inside = false);

  [[nodiscard]] const Plan& plan() const { return plan_; }
  LiveFleet& fleet() { return fleet_; }
  Site& site() { return *site_; }

  /// The deployment's scenario with the load and the network faults that `merit ctl` last set.
  [[nodiscard]] Scenario standing_state() const;
  void save_standing_state(const Scenario& state) const;

  /// Throws unless some agent answers.
  void require_agents();
  /// The fleet as it is now, against the optimum.
  Result observe();
  /// Ends every injected link fault and wrong clock.
  void clear_faults();
  /// Waits until all orders have been carried out, and throws if one was refused or failed.
  void finish();
  /// "unit 7 on lab2"
  [[nodiscard]] std::string describe(std::size_t unit) const;

 private:
  const Deployment& deployment_;
  Plan plan_;
  std::unique_ptr<Site> site_;
  SiteLauncher launcher_;
  RemoteControl remote_control_;
  LiveFleet fleet_;
};

/// Refuses faults that the deployment's agents would refuse.
void check_allowed(const Deployment& deployment, const Scenario& scenario);

}  // namespace merit
