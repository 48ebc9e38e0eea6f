#include "coordinator/dashboard/dashboard.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "coordinator/experiment/player.hpp"
#include "coordinator/experiment/recorder.hpp"
#include "coordinator/input/scenario/line_keys.hpp"
#include "coordinator/input/scenario/scenario_writer.hpp"
#include "coordinator/model/unit_states.hpp"
#include "coordinator/view/json.hpp"
#include "coordinator/view/line_figures.hpp"
#include "coordinator/view/metrics.hpp"
#include "coordinator/view/page.hpp"
#include "coordinator/view/run_figures.hpp"
#include "coordinator/view/terminal.hpp"

namespace merit {
namespace {

constexpr double kShowEverySeconds = 0.1;
constexpr std::size_t kMostShownRows = 1800;
constexpr std::size_t kMostPending = 1000;

/// A command is an event's table written as JSON, which nests no deeper than one list.
Value value_of(const Json& json, const std::string& key, int depth) {
  Value value{.key = key, .place = {"command"}};
  if (depth > 2 || json.is_null()) value.fail("is not part of an event");
  if (json.is_structured()) {
    value.kind = json.is_array() ? Value::Kind::list : Value::Kind::table;
    for (const auto& item : json.items())
      value.children.push_back(
          value_of(item.value(), json.is_array() ? key : item.key(), depth + 1));
  } else if (json.is_string()) {
    value.kind = Value::Kind::text;
    value.spelling = json.get<std::string>();
  } else {
    value.kind = json.is_boolean() ? Value::Kind::boolean : Value::Kind::number;
    value.numeric = json.is_boolean() ? static_cast<double>(json.get<bool>()) : json.get<double>();
    if (json.is_number_integer()) value.spelling = json.dump();
  }
  return value;
}

/// A letter a link: up, faulty, down, or idle because an end has left.
std::string link_states(const Scenario& scenario, const Snapshot& now, const Plan& plan,
                        const NetworkState& network) {
  std::string states;
  for (const Link& link : scenario.graph.links) {
    const auto& reports = now.readings[link.to].links;
    const bool is_heard =
        std::any_of(reports.begin(), reports.end(), [&](const LinkReport& report) {
          return report.is_heard && report.neighbour == scenario.units[link.from].id;
        });
    const auto& neighbours = plan.neighbours[link.from];
    const auto place =
        std::lower_bound(neighbours.begin(), neighbours.end(), link.to) - neighbours.begin();
    LinkFaults faults = network.faults(link.from, static_cast<std::size_t>(place));
    faults.cut_acknowledgement = false;
    if (now.states[link.from] == UnitState::left || now.states[link.to] == UnitState::left) {
      states += 'i';
    } else if (!is_heard || now.states[link.to] != UnitState::active) {
      states += 'd';
    } else {
      states += faults == LinkFaults{} ? 'u' : 'f';
    }
  }
  return states;
}

bool has_frequency(const Scenario& scenario) {
  return scenario.has_dynamics() || scenario.has_real_grid();
}

}  // namespace

Dashboard::Dashboard(const Scenario& scenario, const Address& address, Gate gate)
    : scenario_(scenario),
      address_(address),
      index_(scenario.units),
      reader_(scenario, index_),
      gate_(std::move(gate)),
      run_id_(std::to_string(std::chrono::system_clock::now().time_since_epoch().count())),
      plotted_(plotted_units(scenario)),
      judge_(scenario),
      grid_plots_(grid_plots(scenario, plotted_, has_frequency(scenario), {})),
      state_names_(built_in_state_names(scenario)),
      server_(address, [this](const HttpRequest& request) { return handle(request); }) {}

std::string Dashboard::url() const {
  const Address reachable{address_.host == "0.0.0.0" ? "127.0.0.1" : address_.host, server_.port()};
  return fmt::format("http://{}/#token={}", reachable.text(), gate_.token());
}

void Dashboard::forbid(std::function<void(const Event&)> check) {
  const std::scoped_lock lock(mutex_);
  check_ = std::move(check);
}

void Dashboard::show(const Snapshot& now, const Result& so_far, const Plan& plan,
                     const NetworkState& network, const std::function<Differences()>& differences) {
  // While a browser is being served, the next tick will do as well.
  const std::unique_lock lock(mutex_, std::try_to_lock);
  if (!lock || (now.t_s < next_show_s_ && so_far.events.size() == now_.events.size())) return;
  next_show_s_ = now.t_s + kShowEverySeconds;
  judge_.assess(now.states, now.readings, now.verdict.load_mw - now.verdict.losses_mw, now.grid);
  now_ = {.t_s = now.t_s,
          .verdict = now.verdict,
          .states = now.states,
          .readings = now.readings,
          .optimal_mw = judge_.optimal_mw(),
          .islands = count_islands(now.states, now.readings),
          .energy_not_served_mwh = so_far.energy_not_served_mwh,
          .events = so_far.events,
          .grid = now.grid,
          .frequency = so_far.frequency,
          .curtailed_mwh = so_far.curtailed_mwh,
          .available_mwh = so_far.available_mwh,
          .line_optimum = judge_.line_optimum(),
          .priced_s = so_far.priced_s};
  choose_plots();
  if (differences) now_.differences = differences();
  link_states_ = link_states(scenario_, now, plan, network);
  rows_.push_back(trace_row(scenario_, now, state_names_));
  if (rows_.size() <= kMostShownRows) return;
  rows_.pop_front();
  ++rows_dropped_;
}

void Dashboard::choose_plots() {
  // A page draws all anew for another set of lines, so one that is shown stays until that happens.
  std::vector<std::size_t> lines = plotted_lines(now_);
  if (std::includes(plotted_lines_.begin(), plotted_lines_.end(), lines.begin(), lines.end()))
    return;
  plotted_lines_ = std::move(lines);
  grid_plots_ = grid_plots(scenario_, plotted_, has_frequency(scenario_), plotted_lines_);
}

std::vector<Event> Dashboard::take_events() {
  const std::unique_lock lock(mutex_, std::try_to_lock);
  return lock ? std::exchange(pending_, {}) : std::vector<Event>{};
}

HttpResponse Dashboard::handle(const HttpRequest& request) {
  if (auto refusal = gate_.refusal_of(request)) return std::move(*refusal);
  const std::string path = request.target.substr(0, request.target.find('?'));
  const std::string route = request.method + " " + path;
  if (route == "GET /") return {.type = "text/html; charset=utf-8", .body = page()};
  const std::scoped_lock lock(mutex_);
  if (route == "GET /state") {
    std::size_t first_row = 0;
    const std::string& target = request.target;
    std::from_chars(target.data() + (target.find('=') + 1), target.data() + target.size(),
                    first_row);
    return {.type = "application/json", .body = state_json(first_row)};
  }
  // Zeros would be stored as measurements.
  if (route == "GET /metrics" && rows_.empty())
    return {.status = 503, .body = "the fleet is not ready; try again"};
  if (route == "GET /metrics")
    return {.type = "text/plain; version=0.0.4; charset=utf-8",
            .body = metrics_text(scenario_, now_)};
  if (route == "POST /events") return take_command(request.body);
  if (route == "GET /scenario.toml")
    return {.body = scenario_toml(as_played(scenario_, now_.events, now_.t_s), LawPath::absolute)};
  const bool is_page =
      path == "/" || path == "/state" || path == "/metrics" || path == "/scenario.toml";
  if (!is_page && path != "/events") return {.status = 404, .body = "there is no such page"};
  return {.status = 405,
          .body = "this page does not take that method",
          .headers = {{"Allow", is_page ? "GET, HEAD" : "POST"}}};
}

std::string Dashboard::page() const {
  Json fleet{
      {"run", run_id_},      {"title", scenario_.title}, {"tick_s", scenario_.algorithm.tick_s},
      {"plotted", plotted_}, {"ids", Json::array()},     {"links", Json::array()}};
  fleet["tolerance_mw"] = tolerance_mw_of(scenario_.units);
  fleet["has_plants"] = !scenario_.plants.empty();
  fleet["line_count"] = scenario_.has_lines() ? scenario_.transmission->lines.size() : 0;
  for (const Unit& unit : scenario_.units) fleet["ids"].push_back(unit.id);
  for (const Link& link : scenario_.graph.links) fleet["links"].push_back({link.from, link.to});
  return assemble_page("dashboard.html", text_of(fleet));
}

std::string Dashboard::state_json(std::size_t first_row) const {
  if (rows_.empty()) return text_of({{"run", run_id_}});
  Json state = moment_of(scenario_, now_, true);
  state.update({{"run", run_id_},
                {"t", now_.t_s},
                {"links", link_states_},
                {"remarks", remarks_on(scenario_, {.verdict = now_.verdict,
                                                   .states = now_.states,
                                                   .optimal_mw = now_.optimal_mw,
                                                   .islands = now_.islands,
                                                   .differences = now_.differences,
                                                   .grid = now_.grid,
                                                   .frequency = now_.frequency,
                                                   .line_optimum = now_.line_optimum})},
                {"next_row", rows_dropped_ + rows_.size()},
                {"rows", Json::array()},
                {"gaps", Json::array()},
                {"grid_plots", grid_plots_json(grid_plots_)},
                {"grid", Json::array()},
                {"state_names", state_names_},
                {"states", Json::array()},
                {"events", Json::array()}});
  const Digits digits(scenario_);
  for (std::size_t row = std::max(first_row, rows_dropped_) - rows_dropped_; row < rows_.size();
       ++row) {
    state["rows"].push_back(plot_row(rows_[row], plotted_, digits));
    state["gaps"].push_back(gap_row(rows_[row]));
    state["grid"].push_back(grid_row(rows_[row], grid_plots_));
    state["states"].push_back(state_row(rows_[row], state_names_.size(), plotted_));
  }
  for (const EventOutcome& outcome : now_.events)
    state["events"].push_back(event_json(scenario_, outcome));
  return text_of(state);
}

StandingFaults Dashboard::after(const Event& event) const {
  StandingFaults asked;
  for (const EventOutcome& outcome : now_.events) asked.apply(outcome.event);
  for (const Event& waiting : pending_) asked.apply(waiting);
  asked.apply(event);
  return asked;
}

HttpResponse Dashboard::take_command(const std::string& body) {
  if (rows_.empty() || pending_.size() >= kMostPending)
    return {.status = 503, .body = "the fleet is not ready; try again"};
  const Json json = Json::parse(body, nullptr, /*allow_exceptions=*/false);
  if (!json.is_object())
    return {.status = 400, .body = "the body must be an event as a JSON object"};
  try {
    const Event event = reader_.read_event(value_of(json, "", 0));
    if (event.action == Action::limits)
      check_limits(scenario_, event, after(event).limits(event.unit));
    if (event.action == Action::line) check_line_event(scenario_, event, after(event).lines());
    if (check_) check_(event);
    const std::string_view objection =
        acts_on_unit(event.action) ? objection_to(event.action, now_.states[event.unit]) : "";
    if (!objection.empty()) {
      return {.status = 409,
              .body = fmt::format("unit {} cannot {}: {}", in_quotes(index_.id(event.unit)),
                                  name_of(event.action), objection)};
    }
    pending_.push_back(event);
    return {.status = 202, .body = scenario_.describe(event)};
  } catch (const InputError& error) {
    return {.status = 400, .body = error.what()};
  }
}

}  // namespace merit
