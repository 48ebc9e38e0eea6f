#include "coordinator/view/outcome.hpp"

#include <fmt/core.h>

#include "coordinator/view/json.hpp"
#include "coordinator/view/terminal.hpp"

namespace merit {
namespace {

Json fields_of(const CommandOutcome& outcome) {
  return {{"format", kOutcomeFormat},    {"command", outcome.command},
          {"ok", outcome.is_ok},         {"message", outcome.message},
          {"warnings", outcome.notices}, {"differences", differences_json(outcome.differences)}};
}

/// A partition's size says little to somebody who has forgotten it.
std::string standing_text(const Scenario& scenario, const Event& event) {
  if (event.action != Action::partition) return scenario.describe(event);
  std::vector<std::string> ids;
  for (const std::size_t unit : event.units) ids.push_back(scenario.units[unit].id);
  return fmt::format("{}: {}", scenario.describe(event), list_in_quotes(ids));
}

}  // namespace

std::string outcome_json(const CommandOutcome& outcome) {
  return text_of(fields_of(outcome), 2) + "\n";
}

std::string differences_text(const Differences& differences) {
  constexpr std::size_t kMostLines = 20;
  std::string text;
  for (std::size_t i = 0; i < std::min(differences.size(), kMostLines); ++i)
    text += "  " + differences[i].text() + "\n";
  if (differences.size() > kMostLines)
    text += fmt::format("  and {} more, which --json lists\n", differences.size() - kMostLines);
  return text;
}

std::string status_text(const Scenario& scenario, const Result& now, const Record& record) {
  std::vector<std::string> asked;
  if (record.is_down) asked.emplace_back("the fleet is down");
  if (record.faults_after_play) asked.emplace_back("a scenario is being played");
  if (record.load_mw)
    asked.push_back(fmt::format("a load of {} MW", plain_number(*record.load_mw)));
  for (const Event& event : record.standing_events(scenario.graph))
    asked.push_back(standing_text(scenario, event));
  if (asked.empty()) asked.emplace_back("every unit in, and no faults");
  std::string text = moment_text(scenario, now, true);
  for (const std::string& line : asked)
    text += fmt::format("{:<12}{}\n", &line == &asked.front() ? "asked for" : "", line);
  return text + (now.differences.empty() ? "differences none\n"
                                         : "differences\n" + differences_text(now.differences));
}

std::string status_json(const Scenario& scenario, const Result& now, const Record& record,
                        const CommandOutcome& outcome) {
  Json json = moment_of(scenario, now, true);
  Json events = Json::array();
  for (const Event& event : record.standing_events(scenario.graph)) {
    Json& entry = events.emplace_back(Json{{"do", name_of(event.action)}});
    if (acts_on_unit(event.action)) entry["unit"] = scenario.units[event.unit].id;
    entry["description"] = standing_text(scenario, event);
  }
  json["asked"] = {{"down", record.is_down},
                   {"playing", record.faults_after_play.has_value()},
                   {"load_mw", or_null(record.load_mw)},
                   {"events", events}};
  for (std::size_t unit = 0; unit < scenario.units.size(); ++unit)
    json["units"][unit]["asked"] =
        name_of(record.is_down ? UnitState::left : record.state_of(unit));
  Json fields = fields_of(outcome);
  fields.erase("format");
  json.update(fields);
  return text_of(json, 2) + "\n";
}

std::string logs_json(const std::vector<std::pair<std::string, std::string>>& logs,
                      const CommandOutcome& outcome) {
  Json json = fields_of(outcome);
  json["logs"] = Json::array();
  for (const auto& [id, text] : logs) json["logs"].push_back({{"unit", id}, {"text", text}});
  return text_of(json, 2) + "\n";
}

}  // namespace merit
