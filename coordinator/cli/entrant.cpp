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
  Entrant entrant{name, {{"algorithm.law=" + toml_text(law), kLawsOption}}};
  std::erase_if(settings, [&](const std::string& setting) {
    constexpr std::string_view kLabel = "label=";
    if (setting.starts_with(kLabel)) entrant.name = setting.substr(kLabel.size());
    return setting.starts_with(kLabel);
  });
  if (!is_utf8(name) || entrant.name.empty())
    throw InputError({kLawsOption}, "each needs a name, in UTF-8");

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
  entrant.may_be_tuned = algorithm.law && !algorithm.law->file && settings.empty();
  algorithm = read_with({});
  load_law(algorithm);
  return entrant;
}

}  // namespace

std::vector<Entrant> read_entrants(const std::vector<std::string>& names,
                                   const ScenarioOptions& options, const Scenario& base) {
  std::vector<Entrant> entrants;
  for (const std::string& given : names) {
    Entrant entrant = read_entrant(std::string(trimmed(given)), options, base);
    if (std::any_of(entrants.begin(), entrants.end(),
                    [&](const Entrant& one) { return one.name == entrant.name; }))
      throw InputError({kLawsOption}, in_quotes(entrant.name) + " is named twice");
    entrants.push_back(std::move(entrant));
  }
  return entrants;
}

}  // namespace merit
