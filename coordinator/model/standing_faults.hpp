#pragma once

#include <map>
#include <utility>
#include <vector>

#include "coordinator/model/event.hpp"
#include "coordinator/model/graph.hpp"

namespace merit {

/// The sum of all cuts, partitions, impairments, wrong clocks, and changed limits and lines.
class StandingFaults {
 public:
  /// Other kinds of event change nothing. Partitions add up: each splits its units from all others.
  void apply(const Event& event);
  void apply(const NetworkChange& change);

  /// On the messages from one unit to another.
  [[nodiscard]] LinkFaults between(std::size_t from, std::size_t to) const;
  [[nodiscard]] double clock_rate(std::size_t unit) const;
  [[nodiscard]] LimitChange limits(std::size_t unit) const;
  [[nodiscard]] const LineChanges& lines() const { return lines_; }

  /// Few events that lead from no faults to these, however many led here.
  [[nodiscard]] std::vector<Event> as_events(const Graph& graph) const;
  /// Events that lead from these faults to none.
  [[nodiscard]] std::vector<Event> undoing(const Graph& graph) const;

  bool operator==(const StandingFaults&) const = default;

 private:
  using Pair = std::pair<std::size_t, std::size_t>;

  [[nodiscard]] const LinkFaults& own_faults(const Pair& link) const;
  [[nodiscard]] std::size_t side_of(std::size_t unit) const;
  template <typename Change>
  void change_link(const LinkChoice& link, const Change& change);
  void split_off(const std::vector<std::size_t>& units);
  void change_limits(std::size_t unit, const LimitChange& change);
  void change_line(std::size_t line, const LineChange& change);

  LinkFaults everywhere_;
  /// Those that differ from it. A cut is kept as `cut_state` alone.
  std::map<Pair, LinkFaults> links_;
  /// For each unit that was split off, the lowest unit on its side.
  std::map<std::size_t, std::size_t> sides_;
  std::map<std::size_t, double> clock_rates_;
  std::map<std::size_t, LimitChange> limits_;
  LineChanges lines_;
};

}  // namespace merit
