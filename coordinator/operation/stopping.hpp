#pragma once

#include "coordinator/model/difference.hpp"
#include "coordinator/site/site.hpp"
#include "coordinator/system/file_lock.hpp"

// Ends agents. It needs no scenario and no record, so that it works whatever is broken.
namespace merit {

struct Aftermath {
  Differences left_running;  ///< agents or plants
  Notices notices;
};

/// How long an agent with no plant may take to leave.
double leave_seconds(const Algorithm& algorithm);
/// For one that has not left in the time that it was given.
Difference still_leaving(const Deployment& deployment, std::size_t unit);
/// For one that has left with its plant on. `what` is from its PlantFate.
Difference left_plant_on(const Deployment& deployment, std::size_t unit, const std::string& what);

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
