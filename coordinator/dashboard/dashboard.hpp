#pragma once

#include <deque>
#include <functional>
#include <mutex>
#include <string>
#include <vector>

#include "coordinator/analysis/plan.hpp"
#include "coordinator/dashboard/gate.hpp"
#include "coordinator/dashboard/http_server.hpp"
#include "coordinator/experiment/network_state.hpp"
#include "coordinator/experiment/result.hpp"
#include "coordinator/input/scenario/event_keys.hpp"
#include "coordinator/view/grid_figures.hpp"

namespace merit {

/// The live page and /metrics. The player shows it the fleet and collects its events; browsers
/// are served from a copy, so that none can hold up a run.
class Dashboard {
 public:
  Dashboard(const Scenario& scenario, const Address& address, Gate gate);

  /// With the port that it got.
  [[nodiscard]] Address address() const { return {address_.host, server_.port()}; }
  [[nodiscard]] const std::string& token() const { return gate_.token(); }
  /// With the token in it.
  [[nodiscard]] std::string url() const;
  /// `check` throws an InputError for an event that must be refused.
  void forbid(std::function<void(const Event&)> check);
  void show(const Snapshot& now, const Result& so_far, const Plan& plan,
            const NetworkState& network, const std::function<Differences()>& differences);
  std::vector<Event> take_events();

 private:
  HttpResponse handle(const HttpRequest& request);
  [[nodiscard]] std::string page() const;
  [[nodiscard]] std::string state_json(std::size_t first_row) const;
  HttpResponse take_command(const std::string& body);
  void choose_plots();
  /// What would stand after `event`.
  [[nodiscard]] StandingFaults after(const Event& event) const;

  const Scenario& scenario_;
  Address address_;
  UnitIndex index_;
  EventReader reader_;
  Gate gate_;
  std::string run_id_;
  std::vector<std::size_t> plotted_;
  Judge judge_;
  double next_show_s_ = 0;

  std::mutex mutex_;  ///< guards what follows
  std::function<void(const Event&)> check_;
  Result now_;
  std::vector<std::size_t> plotted_lines_;
  std::vector<GridPlot> grid_plots_;
  std::string link_states_;
  std::deque<TraceRow> rows_;
  std::vector<std::string> state_names_;
  std::size_t rows_dropped_ = 0;
  std::vector<Event> pending_;

  HttpServer server_;  ///< last, so that its thread stops first
};

}  // namespace merit
