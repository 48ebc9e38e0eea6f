#pragma once

#include <map>
#include <optional>
#include <set>
#include <vector>

#include "coordinator/input/table/frame.hpp"
#include "coordinator/input/units/unit_roles.hpp"

namespace merit {

/// Which columns of a table of units are used, and for what.
struct UnitColumns {
  std::map<Role, std::size_t> by_role;  ///< all but the id
  std::vector<std::size_t> ids;         ///< those that could be it, the likeliest first
  /// RTS-GMLC's curve: shares of Pmax, the average heat rate at the first, and the incremental one
  /// up to each of the others.
  std::vector<std::size_t> curve_shares;
  std::vector<std::size_t> curve_heat_rates;
  bool is_order_assumed = false;  ///< nothing says whether a or c is the quadratic term
  bool is_pypsa = false;

  [[nodiscard]] bool has(Role role) const { return by_role.contains(role); }
  [[nodiscard]] std::size_t operator[](Role role) const { return by_role.at(role); }
  [[nodiscard]] std::vector<std::size_t> numeric() const;
};

/// The first row whose titles are those of a table of units.
std::optional<std::size_t> find_unit_header(const Table& table, const ReadContext& context);
/// Where the titles run down the first column instead, the first of those rows.
std::optional<std::size_t> find_unit_titles_down(const Table& table);

/// By the key `columns`, and else by the titles. Refuses a table that lacks a cost or a maximum.
/// The columns in `spoken_for` have another use.
UnitColumns find_unit_columns(const Frame& frame, std::set<std::size_t> spoken_for);

}  // namespace merit
