#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "agent/config/toml.hpp"
#include "coordinator/cli/commands.hpp"
#include "coordinator/deployment/attachment.hpp"
#include "coordinator/experiment/director.hpp"
#include "coordinator/input/event_keys.hpp"
#include "coordinator/model/unit_states.hpp"
#include "coordinator/system/process.hpp"

namespace merit {
namespace {

/// An event's table from words such as "cut 4 3 both=true". Words with no key fill the action's
/// usual keys in order.
Value table_of(const std::vector<std::string>& words) {
  const std::map<std::string, std::vector<std::string>> usual_keys{{"load", {"mw"}},
                                                                   {"pause", {"unit", "seconds"}},
                                                                   {"clock", {"unit", "rate"}},
                                                                   {"cut", {"from", "to"}},
                                                                   {"mend", {"from", "to"}},
                                                                   {"network", {"from", "to"}},
                                                                   {"heal", {}}};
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
    } else if (next < keys.size() &&
               (word->find('=') == std::string::npos || keys[next] == "unit")) {
      const std::string& key = keys[next++];
      assign(table,
             key + "=" + (key == "unit" || key == "from" || key == "to" ? toml_text(*word) : *word),
             "ctl");
    } else {
      assign(table, *word, "ctl");
    }
  }
  if (!units.empty()) assign(table, "units=[" + units + "]", "ctl");
  return table;
}

/// Keeps the network's faults for the next command, which must add to them.
void remember(Scenario& state, const Event& event) {
  if (event.action == Action::load) state.load.mw = event.mw;
  if (event.action == Action::heal) {
    std::erase_if(state.events,
                  [](const Event& earlier) { return earlier.action == Action::partition; });
  } else if (is_standing_fault(event.action)) {
    state.events.push_back(event);
  }
}

}  // namespace

int command_ctl(const DeploymentOptions& options) {
  const Deployment deployment = Deployment::open(options.folder);
  Attachment attached(deployment);
  Scenario state = attached.standing_state();
  const UnitIndex index(state.units);
  const Event event = EventReader(state, index).read_event(table_of(options.words));
  Scenario next_state = state;
  remember(next_state, event);
  Scenario asked = state;
  asked.events = {event};
  check_allowed(deployment, asked);

  catch_interrupts();
  attached.require_agents();
  const Result before = attached.observe();
  if (const auto objection = objection_to(event.action, before.states[event.unit]);
      acts_on_unit(event.action) && !objection.empty()) {
    throw InputError({"ctl"}, fmt::format("unit {} cannot {}: {}", in_quotes(index.id(event.unit)),
                                          name_of(event.action), objection));
  }
  state.load.mw = before.verdict.load_mw - before.verdict.losses_mw;
  Director director(state, attached.plan(), attached.fleet(), Metering::by_hand);
  director.notice_surprises(attached.fleet().readings(), 0);
  for (const Event& earlier : state.events) director.apply(earlier);
  director.apply(event);
  director.meter(0);
  for (std::uint64_t tick = 0; director.has_paused_units(); ++tick) {
    attached.fleet().advance_to(tick);
    director.wake(is_interrupted() ? ~std::uint64_t{0} : tick);
  }
  attached.finish();
  if (event.action != Action::load) next_state.load.mw = state.load.mw;
  attached.save_standing_state(next_state);
  fmt::print("{}\n", state.describe(event));
  return kDone;
}

}  // namespace merit
