#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "coordinator/input/measure/heading.hpp"

namespace merit {

/// What a column of a table of units can be for. Coefficients follow each other, constant first.
enum class Role : std::uint8_t {
  c0,
  c1,
  c2,
  c3,
  c4,
  loss0,
  loss1,
  loss2,
  pmin,
  pmax,
  load,
  max_share,
  sign,
  heat_rate,
  efficiency,
  fuel_price,
  fuel_cost,
  vom,
  fuel,
  equation,
  status,
  id,
  // These are read only when a scenario has a use for them.
  inertia,
  droop,
  reheat,
  high_pressure,
  ramp,
  ramp_down,
  ramp_up
};

/// As the keys `columns` and `measures` spell them, in the order of Role.
inline constexpr auto kRoleNames = std::to_array<std::string_view>({"c0",         "c1",
                                                                    "c2",         "c3",
                                                                    "c4",         "loss0",
                                                                    "loss1",      "loss2",
                                                                    "pmin",       "pmax",
                                                                    "load",       "max_share",
                                                                    "sign",       "heat_rate",
                                                                    "efficiency", "fuel_price",
                                                                    "fuel_cost",  "vom",
                                                                    "fuel",       "equation",
                                                                    "status",     "id",
                                                                    "inertia",    "droop",
                                                                    "reheat",     "high_pressure",
                                                                    "ramp",       "ramp_down",
                                                                    "ramp_up"});

inline std::string_view name_of(Role role) {
  return kRoleNames[static_cast<std::size_t>(role)];
}

/// A column's claim to a role. Of several claims to one role, the lowest rank wins.
struct RoleClaim {
  Role role;
  int rank = 0;
};

/// A name as general as "price" or "size" has this rank.
inline constexpr int kVagueRank = 6;

std::optional<RoleClaim> claim_of(const Heading& heading);

/// Whether the name is a letter, which books give to either end of a quadratic.
bool is_lettered(const Heading& heading);

}  // namespace merit
