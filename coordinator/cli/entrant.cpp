#include "coordinator/cli/entrant.hpp"

#include <algorithm>

#include "agent/config/toml.hpp"
#include "agent/loader/loader.hpp"

namespace merit {
namespace {

constexpr const char* kLawsOption = "--laws";

Entrant read_entrant(const std::string& name, const ScenarioOptions& options,
                     const Scenario& base) {
  std::string law = name;
  std::vector<std::string> settings;
  for (std::size_t colon = 0;
       (colon = law.rfind(':')) != std::string::npos && law.find('=', colon) != std::string::npos;
       law.erase(colon))
    settings.push_back(law.substr(colon + 1));
  Entrant entrant{name, {{"algorithm.law=" + toml_text(law), kLawsOption}}, !settings.empty()};

  const auto read_with = [&](std::vector<Override> last) {
    std::vector<Override> all = options.overrides();
    all.insert(all.end(), entrant.overrides.begin(), entrant.overrides.end());
    all.insert(all.end(), last.begin(), last.end());
    // A law that cannot hold is only refused, as a row.
    all.push_back({"fleet.on_silence=trip"});
    Notices ignored;
    return read_algorithm_of(options.file, all, ignored).algorithm;
  };
  // The scenario's parameters are those of its own law, if it names one.
  const Override no_parameters{"algorithm.parameters={}", kLawsOption};
  Algorithm algorithm = read_with({no_parameters});
  const auto& own = base.algorithm.law;
  if (own && algorithm.law && !algorithm.law->has_code_of(*own))
    entrant.overrides.push_back(no_parameters);
  for (const std::string& setting : settings) {
    if (!algorithm.law && !setting.starts_with("gains") && !setting.starts_with("limits"))
      throw InputError({kLawsOption},
                       in_quotes(law) + " takes gains and limits, not " + in_quotes(setting));
    entrant.overrides.push_back(
        {(algorithm.law ? "algorithm.parameters." : "algorithm.") + setting, kLawsOption});
  }
  algorithm = read_with({});
  load_law(algorithm);
  return entrant;
}

}  // namespace

std::vector<Entrant> read_entrants(const std::vector<std::string>& names,
                                   const ScenarioOptions& options, const Scenario& base) {
  std::vector<Entrant> entrants;
  for (const std::string& given : names) {
    const std::string name(trimmed(given));
    if (std::any_of(entrants.begin(), entrants.end(),
                    [&](const Entrant& one) { return one.name == name; }))
      throw InputError({kLawsOption}, in_quotes(name) + " is named twice");
    entrants.push_back(read_entrant(name, options, base));
  }
  return entrants;
}

}  // namespace merit
