#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "coordinator/model/graph.hpp"

namespace merit {

inline constexpr double kBaseMva = 100;

struct Bus {
  std::uint64_t number = 0;
  double load_mw = 0;

  bool operator==(const Bus&) const = default;
};

/// A line or a transformer. Users know it by its place, counted from 1: its row in mpc.branch.
struct Line {
  std::size_t from = 0;
  std::size_t to = 0;
  double x_pu = 0;  ///< on kBaseMva, times the tap
  double shift_deg = 0;
  double rating_mw = 0;  ///< 0 for no limit
  bool is_in_service = true;

  [[nodiscard]] bool is_limited() const { return is_in_service && rating_mw > 0; }
  bool operator==(const Line&) const = default;
};

/// What is wrong with a line, as in "has a negative rating"; empty if nothing is.
std::string_view fault_of(const Line& line);

/// What events have made of a line. With neither, it is as the scenario has it.
struct LineChange {
  std::optional<bool> is_in_service;
  std::optional<double> rating_mw;

  bool operator==(const LineChange&) const = default;
};

using LineChanges = std::map<std::size_t, LineChange>;

/// The wires that carry power, as opposed to the links that carry messages.
struct Transmission {
  std::vector<Bus> buses;
  std::vector<Line> lines;
  std::vector<std::size_t> unit_bus;

  [[nodiscard]] Transmission with(const LineChanges& changes) const;
  /// By the lines in service.
  [[nodiscard]] Adjacency adjacent_buses() const;
  /// For each bus, the number of its electrical island. Those with a unit or a load come first.
  [[nodiscard]] std::vector<std::size_t> island_of_buses() const;
  /// Only those with a unit or a load.
  [[nodiscard]] std::size_t count_islands() const;
  /// All units, from the fewest lines away from either end of `line` to the most.
  [[nodiscard]] std::vector<std::size_t> units_near(std::size_t line) const;
  [[nodiscard]] double load_mw() const;
  /// For people, as in "line 6 (4–5)".
  [[nodiscard]] std::string name_of(std::size_t line) const;

  bool operator==(const Transmission&) const = default;
};

}  // namespace merit
