#include "coordinator/input/units/unit_columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "coordinator/input/table/number_style.hpp"
#include "coordinator/input/units/cost_order.hpp"

namespace merit {
namespace {

/// Counts what the cells of a possible header name.
class RoleTally {
 public:
  void add(std::string_view cell) {
    if (cell.empty() || is_digit(cell[0])) return;
    if (const auto claim = claim_of(Heading(cell))) roles_.insert(claim->role);
  }
  /// A load series may have a price and a maximum, but not with a third of these.
  [[nodiscard]] bool is_enough() const {
    const bool has_limit = roles_.contains(Role::pmax) || roles_.contains(Role::pmin);
    const bool has_cost =
        roles_.contains(Role::equation) || (!roles_.empty() && *roles_.begin() <= Role::c2);
    const bool has_polynomial = roles_.contains(Role::c1) && roles_.contains(Role::c2);
    return (has_limit && (has_cost || roles_.size() >= 3)) || has_polynomial ||
           (roles_.contains(Role::pmax) && roles_.contains(Role::id));
  }
  [[nodiscard]] std::size_t size() const { return roles_.size(); }

 private:
  std::set<Role> roles_;
};

class UnitColumnFinder {
 public:
  UnitColumnFinder(const Frame& frame, std::set<std::size_t> spoken_for)
      : frame_(frame), context_(frame.context()), spoken_for_(std::move(spoken_for)) {}

  UnitColumns find() {
    take_given();
    collect_claims();
    for (const auto& [role, claims] : claims_) {
      if (role != Role::id) columns_.by_role[role] = claims.front().second;
    }
    find_curve();
    settle_maximum();
    settle_cost();
    for (const auto& [role, column] : columns_.by_role) refuse_rival(role, column);
    for (const auto& [rank, column] : claims_[Role::id]) columns_.ids.push_back(column);
    require_cost();
    tell_of_other_alphabet();
    if (!given_.contains(Role::c0) && !given_.contains(Role::c2))
      put_cost_in_order(frame_, columns_);
    return std::move(columns_);
  }

 private:
  void take_given() {
    const Value* key = context_.key("columns");
    if (key == nullptr) return;
    key->table_among(kRoleNames);
    for (std::size_t i = 0; i < kRoleNames.size(); ++i) {
      const Value* title = key->find(kRoleNames[i]);
      if (title == nullptr) continue;
      const auto role = static_cast<Role>(i);
      given_.insert(role);
      if (title->kind == Value::Kind::boolean && !title->boolean()) continue;
      const std::size_t column = frame_.find(title->name());
      if (!taken_.insert(column).second) title->fail("names a column that has another use");
      claims_[role] = {{0, column}};
    }
  }

  void collect_claims() {
    for (std::size_t column = 0; column < frame_.width(); ++column) {
      const auto claim = claim_of(frame_.heading(column));
      if (!claim || given_.contains(claim->role) || taken_.contains(column)) continue;
      claims_[claim->role].emplace_back(claim->rank, column);
    }
    for (auto& [role, claims] : claims_) std::sort(claims.begin(), claims.end());
  }

  [[nodiscard]] std::optional<std::size_t> titled(const std::string& name) const {
    for (std::size_t column = 0; column < frame_.width(); ++column) {
      if (squeezed(frame_.heading(column).title) == name) return column;
    }
    return std::nullopt;
  }

  void find_curve() {
    constexpr std::size_t kMostSegments = 50;
    for (std::size_t k = 0; k < kMostSegments; ++k) {
      const auto share = titled(fmt::format("outputpct{}", k));
      const auto heat_rate = titled(k == 0 ? "hravg0" : fmt::format("hrincr{}", k));
      if (!share || !heat_rate) return;
      columns_.curve_shares.push_back(*share);
      columns_.curve_heat_rates.push_back(*heat_rate);
    }
  }

  void move_role(Role from, Role to) {
    columns_.by_role[to] = columns_[from];
    columns_.by_role.erase(from);
  }

  void leave_out(std::initializer_list<Role> roles) {
    for (const Role role : roles) {
      if (!given_.contains(role)) columns_.by_role.erase(role);
    }
  }

  void settle_maximum() {
    if (!columns_.has(Role::pmax) && columns_.has(Role::max_share) &&
        !given_.contains(Role::max_share))
      move_role(Role::max_share, Role::pmax);
    if (!columns_.has(Role::pmax)) refuse_missing(Role::pmax, "the units' maximum");
    columns_.is_pypsa = frame_.heading(columns_[Role::pmax]).is("pnom");
    if (!columns_.is_pypsa) leave_out({Role::sign});
  }

  /// Whether the fuel's cost is for what is burnt, and not for each MWh that is made.
  [[nodiscard]] bool is_cost_of_heat() const {
    const std::size_t column = columns_[Role::fuel_cost];
    const Heading& heading = frame_.heading(column);
    if (!heading.measure || heading.measure->power != -1 ||
        heading.words.has_any("th *mwhth thermal"))
      return true;
    if (columns_.has(Role::efficiency) && !columns_.has(Role::c1) &&
        !columns_.has(Role::fuel_price)) {
      context_.warn(
          frame_.line(),
          fmt::format(
              "{} is taken for each MWh that is made; if it is for each that is burnt, set {}",
              frame_.quoted(column), frame_.setting("columns.fuel_price", column)));
    }
    return false;
  }

  void tell_of_other_alphabet() const {
    const auto found = claims_.find(Role::c1);
    if (!columns_.has(Role::c1) || found == claims_.end() || found->second.size() < 2) return;
    const std::size_t other = found->second[1].second;
    if (!is_lettered(frame_.heading(other)) || frame_.heading(other).measure ||
        frame_.heading(columns_[Role::c1]).measure)
      return;
    context_.warn(
        frame_.line(),
        fmt::format(
            "the cost has {}, and {} is taken for emissions; {}, with c0 and c2, says otherwise",
            frame_.quoted(columns_[Role::c1]), frame_.quoted(other),
            frame_.setting("columns.c1", other)));
  }

  /// Coefficients come first, then a heat rate or an efficiency with a fuel price, then fuel costs.
  void settle_cost() {
    const bool has_heat_rate = columns_.has(Role::heat_rate) || !columns_.curve_shares.empty();
    if (columns_.has(Role::fuel_cost) && !given_.contains(Role::fuel_cost) && is_cost_of_heat()) {
      if (!columns_.has(Role::fuel_price)) move_role(Role::fuel_cost, Role::fuel_price);
      leave_out({Role::fuel_cost});
    }
    const bool has_price = columns_.has(Role::fuel_price) || context_.key("fuel_price") != nullptr;
    if (columns_.has(Role::c1) && has_heat_rate &&
        (given_.contains(Role::heat_rate) ||
         (claims_[Role::c1].front().first >= (has_price ? kVagueRank - 1 : kVagueRank)))) {
      // Beside a heat rate and a fuel price, a variable cost is the part that is not fuel.
      const bool is_rest = frame_.heading(columns_[Role::c1]).name.find("var") != std::string::npos;
      if (is_rest && !columns_.has(Role::vom) && !given_.contains(Role::c1) &&
          !given_.contains(Role::vom)) {
        context_.warn(frame_.line(),
                      fmt::format("{} is added to the cost of fuel; if it includes that, set {}",
                                  frame_.quoted(columns_[Role::c1]),
                                  frame_.setting("columns.c1", columns_[Role::c1])));
        move_role(Role::c1, Role::vom);
      }
      leave_out({Role::c1});
    }
    if (columns_.has(Role::c1)) leave_out({Role::equation});
    if (columns_.has(Role::equation)) leave_out({Role::c0, Role::c2, Role::c3, Role::c4});
    if (columns_.has(Role::c1) || columns_.has(Role::equation) ||
        (columns_.has(Role::fuel_cost) && !has_price)) {
      leave_out({Role::heat_rate, Role::efficiency});
      columns_.curve_shares.clear();
      columns_.curve_heat_rates.clear();
    }
    if (columns_.has(Role::c1)) return leave_out({Role::fuel_cost, Role::vom});
    if (has_heat_rate || !has_price) leave_out({Role::efficiency});
    if (!columns_.curve_shares.empty()) leave_out({Role::heat_rate});
    if (burns_fuel()) leave_out({Role::fuel_cost});
  }

  [[nodiscard]] bool burns_fuel() const {
    return columns_.has(Role::heat_rate) || columns_.has(Role::efficiency) ||
           !columns_.curve_shares.empty();
  }

  void refuse_rival(Role role, std::size_t column) const {
    const auto found = claims_.find(role);
    if (found == claims_.end() || role == Role::fuel) return;
    const auto& claims = found->second;
    // The ranks of stated units only order the alphabets; a and c0 still clash.
    const auto level = [](int rank) { return rank < 0 ? 1 : rank; };
    if (claims.size() < 2 || claims[0].second != column ||
        level(claims[0].first) != level(claims[1].first))
      return;
    if (claims[0].first != claims[1].first && is_lettered(frame_.heading(claims[1].second))) return;
    context_.refuse(
        frame_.line(),
        fmt::format("the columns {} and {} mean the same; keep one, or choose as with {}",
                    frame_.quoted(column), frame_.quoted(claims[1].second),
                    frame_.setting(fmt::format("columns.{}", name_of(role)), column)));
  }

  [[noreturn]] void refuse_missing(Role role, std::string_view what) const {
    context_.refuse(
        frame_.line(),
        fmt::format("no column '{}' among {}; name the one with {} as {}", name_of(role),
                    frame_.all_quoted(), what,
                    context_.setting(fmt::format("columns.{}", name_of(role)), "TITLE")));
  }

  /// An unused column of numbers whose name might be a coefficient's.
  [[nodiscard]] std::optional<std::size_t> stray_coefficient() const {
    for (std::size_t column = 0; column < frame_.width(); ++column) {
      const Heading& heading = frame_.heading(column);
      if (taken_.contains(column) || spoken_for_.contains(column) || claim_of(heading)) continue;
      const bool is_symbol = heading.name.size() == 1 || heading.is("a3 k0 k1 k2 b0 b1 b2 cq");
      if ((is_symbol || heading.words.has_any("*quad *coef *squar term")) &&
          frame_.is_numeric(column))
        return column;
    }
    return std::nullopt;
  }

  void require_cost() const {
    const bool has_parts = burns_fuel() || columns_.has(Role::equation) ||
                           columns_.has(Role::fuel_cost) || given_.contains(Role::vom);
    if (!columns_.has(Role::c1) && !has_parts && !given_.contains(Role::c1))
      refuse_missing(Role::c1, "the cost of a MWh");
    if (columns_.has(Role::c3) && !columns_.has(Role::c0) && !given_.contains(Role::c0)) {
      context_.refuse(
          frame_.line(),
          fmt::format("with c1, c2 and c3 but no c0 it is unclear which is the constant; cK "
                      "multiplies P^K, so rename them, or confirm it with {}",
                      context_.setting("columns.c0 = false")));
    }
    if (!columns_.has(Role::c1) || frame_.heading(columns_[Role::c1]).name.size() > 2) return;
    const auto stray = stray_coefficient();
    for (const Role role : {Role::c2, Role::c0}) {
      if (!stray || columns_.has(role) || given_.contains(role)) continue;
      context_.refuse(
          frame_.line(),
          fmt::format("no column '{}', but {} could be it; set {}, or false if there is none",
                      name_of(role), frame_.quoted(*stray),
                      frame_.setting(fmt::format("columns.{}", name_of(role)), *stray)));
    }
  }

  const Frame& frame_;
  const ReadContext& context_;
  std::set<std::size_t> spoken_for_;
  std::set<Role> given_;
  std::set<std::size_t> taken_;
  std::map<Role, std::vector<std::pair<int, std::size_t>>> claims_;  ///< ranks and columns
  UnitColumns columns_;
};

}  // namespace

std::vector<std::size_t> UnitColumns::numeric() const {
  std::vector<std::size_t> columns = curve_shares;
  columns.insert(columns.end(), curve_heat_rates.begin(), curve_heat_rates.end());
  for (const auto& [role, column] : by_role) {
    if (role < Role::fuel) columns.push_back(column);
  }
  return columns;
}

std::optional<std::size_t> find_unit_header(const Table& table, const ReadContext& context) {
  constexpr std::size_t kMostCellsSearched = 2 * kMostColumns;
  std::set<std::string> named;
  if (const Value* key = context.key("columns")) {
    for (const Value& title : key->children) {
      if (title.kind == Value::Kind::text) named.insert(folded(title.text()));
    }
  }
  // A title such as "Capacity, cost" may pass for a header, so a fuller one is preferred.
  std::optional<std::size_t> weak;
  for (std::size_t i = 0, cells = 0; i < table.size() && cells < kMostCellsSearched; ++i) {
    RoleTally tally;
    for (std::size_t column = 0; column < table[i].size(); ++column, ++cells) {
      tally.add(table[i][column]);
      if (!named.empty() && named.contains(folded(table[i][column]))) return i;
    }
    if (tally.is_enough() && tally.size() >= 3) return i;
    if (tally.is_enough() && !weak) weak = i;
  }
  return weak;
}

std::optional<std::size_t> find_unit_titles_down(const Table& table) {
  constexpr std::size_t kMostTitlesDown = 200;
  if (table.size() > kMostTitlesDown) return std::nullopt;
  RoleTally tally;
  std::optional<std::size_t> first;
  for (std::size_t i = 0; i < table.size(); ++i) {
    if (table[i].size() < 2) continue;
    tally.add(table[i][0]);
    if (!first) first = i;
  }
  return tally.is_enough() && tally.size() >= 3 ? first : std::nullopt;
}

UnitColumns find_unit_columns(const Frame& frame, std::set<std::size_t> spoken_for) {
  return UnitColumnFinder(frame, std::move(spoken_for)).find();
}

}  // namespace merit
