#include "coordinator/deployment/agent_files.hpp"

#include <fmt/core.h>

#include <map>

#include "agent/config/algorithm_keys.hpp"
#include "agent/config/law_keys.hpp"
#include "agent/config/machine_keys.hpp"
#include "agent/config/plant_keys.hpp"

namespace merit {
namespace {

/// Automatic gains and their weights are left out: they stay as they were when a unit is added.
std::string algorithm_summary(const Algorithm& algorithm) {
  return fmt::format("{} {} {} {} {}", static_cast<int>(algorithm.mode),
                     algorithm.regulation.nominal_hz,
                     timing_toml(algorithm) + regulation_toml(algorithm.regulation),
                     on_silence_toml(algorithm.on_silence),
                     algorithm.mode == GainMode::fixed ? gains_toml(algorithm.gains) : "");
}

std::map<std::string, std::pair<bool, bool>> link_summary(const AgentSettings& settings) {
  std::map<std::string, std::pair<bool, bool>> links;
  for (const NeighbourSettings& neighbour : settings.neighbours)
    links[neighbour.id] = {neighbour.hear_weight > 0, neighbour.send_weight > 0};
  return links;
}

std::string plant_summary(std::optional<PlantSettings> plant, bool states_max_load) {
  if (plant && !states_max_load) plant->max_load_mw.reset();
  return plant ? plant_toml(*plant) : "";
}

bool has_other_generator(const AgentSettings& one, const AgentSettings& other) {
  return unit_toml({one.id, one.generator}) != unit_toml({other.id, other.generator});
}

/// What differs first; empty if nothing does.
std::string_view edited_part(const AgentConfig& file, const AgentSettings& planned,
                             const Scenario& scenario, std::size_t unit) {
  const AgentSettings& settings = file.settings;
  if (has_other_generator(settings, planned)) return "cost or limits";
  if (machine_toml(settings.machine) != machine_toml(planned.machine))
    return "droop, ramp or storage";
  if (!asks_for_law_of(scenario.algorithm, settings.algorithm)) return "law, or its copy in law/,";
  if (algorithm_summary(settings.algorithm) != algorithm_summary(scenario.algorithm))
    return "algorithm";
  if (link_summary(settings) != link_summary(planned)) return "links";
  const double load_mw = planned.load_mw.value_or(0);
  if (std::abs(settings.load_mw.value_or(0) - load_mw) > 1e-9 * std::abs(load_mw)) return "load";
  const auto plant =
      scenario.plants.contains(unit) ? std::optional(scenario.plants.at(unit)) : std::nullopt;
  const bool states_max_load = plant && plant->max_load_mw;
  return plant_summary(file.plant, states_max_load) != plant_summary(plant, true) ? "plant" : "";
}

}  // namespace

AgentConfig read_agent_file(const Deployment& deployment, std::size_t unit) {
  Notices ignored;
  return parse_agent_config(read_text(deployment.agent_folder(unit) / "agent.toml", ignored),
                            ignored);
}

std::uint64_t edit_stamp(const Deployment& deployment) {
  const auto stamp_of = [](const std::filesystem::path& path) {
    std::error_code ignored;
    return static_cast<std::uint64_t>(
        std::filesystem::last_write_time(path, ignored).time_since_epoch().count());
  };
  std::uint64_t stamp = stamp_of(deployment.folder / "scenario.toml");
  for (const std::size_t unit : deployment.all_units())
    stamp += stamp_of(deployment.agent_folder(unit) / "agent.toml");
  return stamp;
}

AgentFiles AgentFiles::read(const Deployment& deployment, const Plan& plan) {
  const std::size_t size = deployment.seats.size();
  AgentFiles files{std::vector<std::optional<AgentConfig>>(size), std::vector<std::uint64_t>(size)};
  for (std::size_t unit = 0; unit < size; ++unit) {
    const std::string& id = deployment.seats[unit].id;
    std::error_code ignored;
    if (!std::filesystem::exists(deployment.agent_folder(unit), ignored)) continue;
    try {
      files.configs[unit] = read_agent_file(deployment, unit);
    } catch (const InputError& error) {
      files.differences.push_back({DifferenceKind::settings, id, error.what(),
                                   "until it is mended that agent cannot start"});
      continue;
    }
    const AgentConfig& config = *files.configs[unit];
    files.digests[unit] = settings_digest(config);
    const auto part = edited_part(config, plan.agents[unit], deployment.scenario, unit);
    if (part.empty()) continue;
    files.has_other_units =
        files.has_other_units || has_other_generator(config.settings, plan.agents[unit]);
    files.differences.push_back(
        {DifferenceKind::settings, id,
         fmt::format("scenario.toml and the agent's own file disagree on the {} of unit {}", part,
                     in_quotes(id)),
         "agents never read scenario.toml, so undo the edit, or give that file to `merit init "
         "--force`"});
  }
  return files;
}

}  // namespace merit
