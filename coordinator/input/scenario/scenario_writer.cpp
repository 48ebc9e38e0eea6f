#include "coordinator/input/scenario/scenario_writer.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "agent/config/algorithm_keys.hpp"
#include "agent/config/law_keys.hpp"
#include "agent/config/plant_keys.hpp"
#include "agent/config/toml.hpp"
#include "coordinator/input/scenario/grid_keys.hpp"
#include "coordinator/input/scenario/line_keys.hpp"
#include "coordinator/input/scenario/loss_keys.hpp"

namespace merit {
namespace {

std::string line(std::string_view key, std::optional<double> number) {
  return number ? fmt::format("{} = {}\n", key, toml_number(*number)) : "";
}

std::string id_of(const Scenario& scenario, std::size_t unit) {
  return toml_text(scenario.units[unit].id);
}

std::string link_lines(const Scenario& scenario, const LinkChoice& link) {
  return fmt::format("from = {}\nto = {}\n{}", id_of(scenario, link.from), id_of(scenario, link.to),
                     link.both ? "both = true\n" : "");
}

std::string change_lines(const Scenario& scenario, const NetworkChange& change) {
  std::string text = change.link ? link_lines(scenario, *change.link) : "";
  for (std::size_t key = 0; key < kFaultKeys.size(); ++key)
    text += line(kFaultKeys[key].name, change.values[key]);
  return text;
}

std::string fleet_table(const Scenario& scenario) {
  std::string text = "\n[fleet]\n" + on_silence_toml(scenario.algorithm.on_silence) +
                     "initial = " + toml_numbers(scenario.initial_mw) + "\ntopology = [\n";
  for (const Link& link : scenario.graph.links) {
    text += fmt::format("  [{}, {}, {}],\n", id_of(scenario, link.from), id_of(scenario, link.to),
                        link.weight);
  }
  return text + "]\n";
}

std::string algorithm_table(const Scenario& scenario, LawPath law_path) {
  const Algorithm& algorithm = scenario.algorithm;
  std::string timing = timing_toml(algorithm) + regulation_toml(algorithm.regulation);
  if ((scenario.has_dynamics() || scenario.has_real_grid()) && algorithm.regulation.restore_s == 0)
    timing += "restore = 0\n";
  if (const auto& law = algorithm.law) {
    const std::string path = law->file && law_path == LawPath::absolute
                                 ? std::filesystem::absolute(law->file->path).string()
                                 : carried_path(*law);
    return "\n[algorithm]\n" + law_toml(*law, path) + timing;
  }
  std::string gains = algorithm.mode == GainMode::automatic ? "\"auto\"" : "\"negotiated\"";
  if (algorithm.mode == GainMode::fixed) gains = gains_toml(algorithm.gains);
  return fmt::format("\n[algorithm]\nlaw = \"{}\"\ngains = {}\n{}", scenario.law_name(), gains,
                     timing);
}

std::string profile_table(std::string_view name, const Profile& profile) {
  std::string text = fmt::format("\n[{}]\ninterpolation = \"{}\"\npoints = [\n", name,
                                 profile.is_stepped ? "step" : "linear");
  for (const LoadPoint& point : profile.points)
    text += "  " + toml_numbers({point.t_s, point.mw}) + ",\n";
  return text + "]\n";
}

std::string limits_lines(const LimitChange& limits) {
  return limits == LimitChange{} ? "reset = true\n"
                                 : line("pmin", limits.pmin_mw) + line("pmax", limits.pmax_mw);
}

std::string load_table(const Scenario& scenario) {
  const Load& load = scenario.load;
  std::string text = "\n[load]\n" + (load.profile ? "" : line("mw", load.mw));
  if (load.known_to) text += "known_to = " + id_of(scenario, *load.known_to) + "\n";
  if (!load.is_metered) text += "metered = false\n";
  if (load.sine)
    text += fmt::format("sine = {{ amplitude = {}, omega = {} }}\n", load.sine->amplitude_mw,
                        load.sine->omega);
  if (load.bursts) {
    text += fmt::format("bursts = {{ amplitude = {}, omega = {}, every = {}, decay = {} }}\n",
                        load.bursts->sine.amplitude_mw, load.bursts->sine.omega,
                        load.bursts->every_s, load.bursts->decay_s);
  }
  if (load.profile) text += profile_table("load.profile", *load.profile);
  return text;
}

}  // namespace

std::string event_toml(const Scenario& scenario, const Event& event) {
  std::string text = fmt::format("do = \"{}\"\n", name_of(event.action));
  if (acts_on_unit(event.action)) text += "unit = " + id_of(scenario, event.unit) + "\n";
  if (event.action == Action::load) text += line("mw", event.mw);
  if (event.bus) text += "unit = " + id_of(scenario, *event.bus) + "\n";
  if (event.action == Action::limits) text += limits_lines(event.limits);
  if (event.action == Action::line) text += line_event_toml(event);
  if (event.is_quiet) text += "quiet = true\n";
  if (event.action == Action::pause) text += line("seconds", event.seconds);
  if (event.action == Action::clock) text += line("rate", event.rate);
  if (event.action == Action::cut || event.action == Action::mend)
    text += link_lines(scenario, event.link);
  if (event.action == Action::network) text += change_lines(scenario, event.network);
  if (event.action == Action::partition) {
    std::string ids;
    for (const std::size_t unit : event.units)
      ids += (ids.empty() ? "" : ", ") + id_of(scenario, unit);
    text += "units = [" + ids + "]\n";
  }
  return text;
}

std::string scenario_toml(const Scenario& scenario, LawPath law_path) {
  std::string text = fmt::format("format = {}\ntitle = {}\nseed = {}\n", kScenarioFormat,
                                 toml_text(scenario.title), scenario.seed);
  text += line("duration", scenario.duration_s) + line("sample", scenario.sample_s);
  text += load_table(scenario);
  for (const NetworkChange& change : scenario.network) {
    const std::string lines = change_lines(scenario, change);
    if (!lines.empty()) text += (change.link ? "\n[[network.link]]\n" : "\n[network]\n") + lines;
  }
  for (const Event& event : scenario.events)
    text += fmt::format("\n[[event]]\nat = {}\n{}", event.at_s, event_toml(scenario, event));
  const std::string expectations =
      line("max_error_mw", scenario.expect.max_error_mw) +
      line("max_mismatch_mw", scenario.expect.max_mismatch_mw) +
      line("max_settled_ticks", scenario.expect.max_settled_ticks) +
      line("max_frequency_error_hz", scenario.expect.max_frequency_error_hz) +
      line("min_frequency_hz", scenario.expect.min_frequency_hz) +
      line("max_overload", scenario.expect.max_overload) +
      (scenario.expect.guarantees ? "guarantees = true\n" : "");
  if (!expectations.empty()) text += "\n[expect]\n" + expectations;
  text += algorithm_table(scenario, law_path) + grid_toml(scenario) + lines_toml(scenario) +
          losses_toml(scenario) + fleet_table(scenario);
  for (std::size_t unit = 0; unit < scenario.units.size(); ++unit) {
    text += "\n[[unit]]\n" + unit_toml(scenario.units[unit]);
    if (scenario.pmax_profiles.contains(unit))
      text += profile_table("unit.pmax_profile", scenario.pmax_profiles.at(unit));
  }
  for (const auto& [unit, plant] : scenario.plants)
    text += "\n[[plant]]\nunit = " + id_of(scenario, unit) + "\n" + plant_toml(plant);
  return text;
}

}  // namespace merit
