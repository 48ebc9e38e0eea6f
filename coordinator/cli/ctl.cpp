#include <algorithm>
#include <map>

#include "agent/config/toml.hpp"
#include "coordinator/cli/operation.hpp"
#include "coordinator/input/scenario/event_keys.hpp"
#include "coordinator/operation/events.hpp"
#include "coordinator/operation/guardian.hpp"
#include "coordinator/operation/reconcile.hpp"
#include "coordinator/system/interrupt.hpp"

namespace merit {
namespace {

/// The words that say what becomes of a line.
void check_line_words(const std::vector<std::string>& words) {
  const auto count = [&](const auto& is_it) {
    return std::count_if(words.begin() + 1, words.end(), is_it);
  };
  const auto states = count(
      [](const std::string& word) { return word == "out" || word == "in" || word == "reset"; });
  const auto keys =
      count([](const std::string& word) { return word.find('=') != std::string::npos; });
  const auto names = count([](const std::string& word) {
    return word.starts_with("line=") || word.starts_with("from=") || word.starts_with("to=");
  });
  const auto others = std::ssize(words) - 1 - states - keys;
  if (states > 1 || others > (names > 0 ? 0 : 1) || states + keys == names)
    throw InputError(
        {"ctl"},
        "a line takes its number, or from=BUS to=BUS, and then out, in, reset or rating=MW");
}

/// An event's table from words such as "cut 4 3 both=true". Words with no key fill the action's
/// usual keys in order.
Value table_of(const std::vector<std::string>& words) {
  const std::map<std::string, std::vector<std::string>> usual_keys{{"load", {"mw"}},
                                                                   {"pause", {"unit", "seconds"}},
                                                                   {"clock", {"unit", "rate"}},
                                                                   {"cut", {"from", "to"}},
                                                                   {"mend", {"from", "to"}},
                                                                   {"network", {"from", "to"}},
                                                                   {"line", {"line"}},
                                                                   {"heal", {}}};
  if (words.front() == "line") check_line_words(words);
  const auto found = usual_keys.find(words.front());
  const std::vector<std::string> keys =
      found != usual_keys.end() ? found->second : std::vector<std::string>{"unit"};
  Value table{.key = words.front(), .place = {"ctl"}};
  assign(table, "do=" + toml_text(words.front()), "ctl");
  std::string units;
  std::size_t next = 0;
  for (auto word = words.begin() + 1; word != words.end(); ++word) {
    if (words.front() == "partition") {
      units += toml_text(*word) + ",";
    } else if (next < keys.size() && (keys[next] != "line" || word == words.begin() + 1) &&
               (word->find('=') == std::string::npos || keys[next] == "unit")) {
      const std::string& key = keys[next++];
      assign(table,
             key + "=" + (key == "unit" || key == "from" || key == "to" ? toml_text(*word) : *word),
             "ctl");
    } else if (word->starts_with("unit=")) {
      assign(table, "unit=" + toml_text(word->substr(word->find('=') + 1)), "ctl");
    } else if (*word == "quiet" || *word == "both" || *word == "reset") {
      assign(table, *word + "=true", "ctl");
    } else if (words.front() == "line" && (*word == "in" || *word == "out")) {
      assign(table, *word == "in" ? "in_service=true" : "in_service=false", "ctl");
    } else {
      assign(table, *word, "ctl");
    }
  }
  if (!units.empty()) assign(table, "units=[" + units + "]", "ctl");
  return table;
}

/// Waits out a pause, which another command may end early.
void sit_out(Attachment& attached, const Event& event) {
  const auto is_over = [&] {
    attached.fleet().poll();
    return !attached.deployment().is_outdated() &&
           attached.store().read().state_of(event.unit) != UnitState::paused;
  };
  const bool was_ended = wait_until(is_over, Seconds(event.seconds), std::chrono::milliseconds(10));
  if (was_ended) throw Failure("another command ended the pause early", {});
}

}  // namespace

int command_ctl(const DeploymentOptions& options) {
  std::optional<FileLock> turn = begin_turn(options);
  std::optional<Attachment> attached(std::in_place, options.folder, attach_options(options));
  const Scenario scenario = attached->deployment().at_rest;
  const UnitIndex index(scenario.units);
  const Event event = EventReader(scenario, index).read_event(table_of(options.words));
  check_allowed(attached->deployment(), event);
  require_agents(*attached, &event);
  forget_ended_trips(*attached);

  std::optional<Guardian> guardian;
  if (event.action == Action::pause) guardian.emplace(options.folder, options.adopts);
  Performed performed = perform(*attached, event);
  if (performed.pause) {
    turn.reset();
    sit_out(*attached, event);
    performed.pause.reset();
    if (attached->deployment().is_outdated())
      attached.emplace(options.folder, attach_options(options));
    end_pause(*attached, event.unit);
    if (is_interrupted()) throw Failure("interrupted, so the unit was woken early", {});
  }
  return report_done("ctl", options.run.prints_json, scenario.describe(event), performed.notices,
                     lasting_differences(*attached));
}

}  // namespace merit
