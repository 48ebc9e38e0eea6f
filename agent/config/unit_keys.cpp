#include "agent/config/unit_keys.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "agent/config/machine_keys.hpp"
#include "agent/config/toml.hpp"

namespace merit {
namespace {

constexpr std::size_t kMostIdBytes = 128;
constexpr std::size_t kMostCoefficients = 21;
constexpr std::size_t kMostPoints = 1000;
// Published tables round to five digits or more.
constexpr double kRoundingShare = 1e-4;

[[noreturn]] void refuse(const UnitDraft& draft, std::string_view cause) {
  throw InputError(draft.place, fmt::format("unit {}: {}", in_quotes(draft.id), cause));
}

void check_numbers(const UnitDraft& draft) {
  const auto check = [&](double number, std::string_view what) {
    if (!std::isfinite(number)) refuse(draft, fmt::format("{} is not a finite number", what));
    if (std::abs(number) > kLargestNumber) refuse(draft, fmt::format("{} is beyond 1e15", what));
  };
  if (draft.polynomial.size() > kMostCoefficients || draft.points.size() > kMostPoints) {
    refuse(draft, fmt::format("a cost may have degree {} or {} points at most",
                              kMostCoefficients - 1, kMostPoints));
  }
  if (draft.loss_mw.size() > 3) refuse(draft, "a loss has three coefficients at most");
  check(draft.limits_mw.low, "Pmin");
  check(draft.limits_mw.high, "Pmax");
  check(draft.load_mw.value_or(0), "the load");
  for (const double coefficient : draft.polynomial) check(coefficient, "a cost coefficient");
  for (const double coefficient : draft.loss_mw) check(coefficient, "a loss coefficient");
  for (const CostPoint& point : draft.points) {
    check(point.p_mw, "a cost point");
    check(point.cost, "a cost point");
  }
}

double slope(const CostPoint& from, const CostPoint& to) {
  return (to.cost - from.cost) / (to.p_mw - from.p_mw);
}

std::vector<CostPoint> lower_hull(const std::vector<CostPoint>& points) {
  std::vector<CostPoint> hull;
  for (const CostPoint& point : points) {
    while (hull.size() >= 2 &&
           slope(hull[hull.size() - 2], hull.back()) > slope(hull.back(), point)) {
      hull.pop_back();
    }
    hull.push_back(point);
  }
  return hull;
}

Cost piecewise_cost(const UnitDraft& draft, Notices& notices) {
  std::vector<CostPoint> points;
  for (const CostPoint& point : draft.points) {
    if (points.empty() || point.p_mw > points.back().p_mw) {
      points.push_back(point);
    } else if (point.p_mw != points.back().p_mw || point.cost != points.back().cost) {
      refuse(draft, fmt::format("the cost points must rise in MW, but {} follows {}", point.p_mw,
                                points.back().p_mw));
    }
  }
  if (points.size() == 1) {
    if (draft.limits_mw.width() > 0) refuse(draft, "a piecewise cost needs two different points");
    return Cost(Polynomial({points.front().cost}));
  }
  Cost given = Cost::piecewise(points);
  if (given.is_convex_over(draft.limits_mw)) return given;

  Cost hull = Cost::piecewise(lower_hull(points));
  const double scale = std::max(std::abs(points.front().cost), std::abs(points.back().cost));
  double largest_change = 0;
  for (const CostPoint& point : points) {
    largest_change = std::max(largest_change, point.cost - hull(point.p_mw));
    if (largest_change > kRoundingShare * scale) {
      refuse(draft, fmt::format("the cost is not convex: its slope falls at {} MW", point.p_mw));
    }
  }
  notices.push_back(draft.place.say(
      fmt::format("unit {}: rounding left the cost not quite convex; lowered by at most {:.2g}",
                  in_quotes(draft.id), largest_change)));
  return hull;
}

}  // namespace

void check_id(const std::string& id, const Place& place) {
  const bool has_control = std::any_of(id.begin(), id.end(), [](char letter) {
    return static_cast<unsigned char>(letter) < 0x20 || letter == 0x7F;
  });
  if (id.empty() || id.size() > kMostIdBytes || has_control || !is_utf8(id)) {
    throw InputError(place, fmt::format("the id {} must be 1 to {} bytes of text on one line",
                                        in_quotes(id), kMostIdBytes));
  }
}

Unit checked_unit(UnitDraft draft, Notices& notices) {
  check_id(draft.id, draft.place);
  check_numbers(draft);
  const Interval limits = draft.limits_mw;
  if (limits.low > limits.high) {
    refuse(draft, fmt::format("Pmin ({}) is above Pmax ({})", limits.low, limits.high));
  }
  Cost cost =
      draft.points.empty() ? Cost(Polynomial(draft.polynomial)) : piecewise_cost(draft, notices);
  for (const double p_mw : {limits.low, limits.high}) {
    if (!(std::abs(cost.marginal(p_mw).middle()) <= kLargestNumber)) {
      refuse(draft, fmt::format("the marginal cost at {} MW is beyond 1e15", p_mw));
    }
  }
  if (!cost.is_convex_over(limits)) refuse(draft, "the cost is not convex between Pmin and Pmax");
  Polynomial loss(draft.loss_mw);
  const Interval marginal_loss = loss.derivative().range_over(limits);
  if (std::max(-marginal_loss.low, marginal_loss.high) > 0.5) {
    refuse(draft, "the loss changes by more than half of each further MW; is it in per cent?");
  }
  return {std::move(draft.id), Generator(std::move(cost), limits, std::move(loss)), draft.load_mw,
          std::move(draft.place), draft.machine};
}

Unit read_unit(const Value& table, Notices& notices) {
  table.table({"id", "a", "b", "c", "polynomial", "points", "pmin", "pmax", "load", "loss",
               "inertia", "droop", "reheat", "high_pressure", "ramp_mw_per_min", "storage",
               "pmax_profile"});
  UnitDraft draft{.id = table.at("id").name(),
                  .limits_mw = {table.at("pmin").number(), table.at("pmax").number()},
                  .place = table.place};
  const Value* polynomial = table.find("polynomial");
  const Value* points = table.find("points");
  const bool quadratic =
      table.find("a") != nullptr || table.find("b") != nullptr || table.find("c") != nullptr;
  if (int{polynomial != nullptr} + int{points != nullptr} + int{quadratic} != 1) {
    refuse(draft, "give its cost in one way: a, b and c; or polynomial; or points");
  }
  if (points != nullptr) {
    for (const Value& point : points->list()) {
      const auto pair = point.numbers();
      if (pair.size() != 2) point.fail("must hold pairs of [MW, cost]");
      draft.points.push_back({pair[0], pair[1]});
    }
    if (draft.points.empty()) points->fail("is empty");
  } else if (polynomial != nullptr) {
    draft.polynomial = polynomial->numbers();
  } else {
    draft.polynomial = {table.number_or("a", 0), table.number_or("b", 0), table.number_or("c", 0)};
  }
  if (const Value* load = table.find("load")) draft.load_mw = load->number();
  if (const Value* loss = table.find("loss")) draft.loss_mw = loss->numbers();
  draft.machine = read_machine(table, draft.limits_mw, notices);
  return checked_unit(std::move(draft), notices);
}

std::string unit_toml(const Unit& unit) {
  const Generator& generator = unit.generator;
  std::string text =
      fmt::format("id = {}\npmin = {}\npmax = {}\n", toml_text(unit.id),
                  toml_number(generator.limits_mw().low), toml_number(generator.limits_mw().high));
  if (generator.cost().is_piecewise()) {
    std::string points;
    for (const CostPoint& point : generator.cost().points()) {
      points += (points.empty() ? "" : ", ") + toml_numbers({point.p_mw, point.cost});
    }
    text += "points = [" + points + "]\n";
  } else {
    text += "polynomial = " + toml_numbers(generator.cost().polynomial().coefficients()) + "\n";
  }
  if (unit.load_mw) text += "load = " + toml_number(*unit.load_mw) + "\n";
  if (!generator.loss_mw().is_zero()) {
    text += "loss = " + toml_numbers(generator.loss_mw().coefficients()) + "\n";
  }
  return text + machine_toml(unit.machine);
}

}  // namespace merit
