#pragma once

#include "coordinator/model/difference.hpp"
#include "coordinator/operation/plant_fate.hpp"
#include "coordinator/site/site.hpp"
#include "coordinator/system/file_lock.hpp"

// Ends agents. It needs no scenario and no record, so that it works whatever is broken.
namespace merit {

struct Aftermath {
  Differences left_running;  ///< agents or plants
  Notices notices;

  /// A plant that was left on is a failure, unless that was told before.
  void judge_plant(const Deployment& deployment, std::size_t unit, const PlantFate& fate,
                   bool is_old_news = false);
};

/// How long an agent with no plant may take to leave.
double leave_seconds(const Algorithm& algorithm);
/// For one that has not left in the time that it was given.
Difference still_leaving(const Deployment& deployment, std::size_t unit);

/// Whether a stopped agent's container or service goes too.
enum class Removal : bool { keep, remove };

/// Makes the agents leave, and waits for them and for their plants' ramps.
Aftermath stop_agents(const Deployment& deployment, Site& site, const Units& units,
                      Removal removal);

/// Stops and removes every agent, by an order if it was started by hand. The record forgets all
/// that was asked. It takes the turn, if it can, and leaves it to the caller.
Aftermath take_down(const std::filesystem::path& folder, bool adopts,
                    std::optional<FileLock>& turn);

}  // namespace merit
