#pragma once

#include <optional>
#include <string>
#include <vector>

#include "agent/config/value.hpp"
#include "agent/model/generator.hpp"
#include "agent/model/machine.hpp"

// A unit as scenarios and agent files both spell it, and the checks that every reader shares.
namespace merit {

struct Unit {
  std::string id;
  Generator generator;
  std::optional<double> load_mw;
  Place place;
  Machine machine;
};

/// A unit as a file gave it, not yet checked.
struct UnitDraft {
  std::string id;
  std::vector<double> polynomial;  ///< constant term first
  std::vector<CostPoint> points;   ///< used instead, if there are any
  Interval limits_mw;
  std::vector<double> loss_mw;  ///< constant term first
  std::optional<double> load_mw;
  Place place;
  Machine machine;
};

void check_id(const std::string& id, const Place& place);
/// Refuses what cannot be dispatched, and repairs costs that only rounding made non-convex.
Unit checked_unit(UnitDraft draft, Notices& notices);

/// Leaves `pmax_profile` to the caller.
Unit read_unit(const Value& table, Notices& notices);
/// The keys that read_unit() takes, a line each.
std::string unit_toml(const Unit& unit);

}  // namespace merit
