#include "coordinator/input/matpower.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "coordinator/input/matpower_script.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {
namespace {

constexpr double kIsolatedBus = 4;
constexpr double kPiecewiseModel = 1;
constexpr double kPolynomialModel = 2;

class CaseReader {
 public:
  CaseReader(const Text& text, Notices& notices)
      : file_(text.name), notices_(notices), matrices_(run_case_script(text, notices)) {}

  Case read() {
    for (const char* name : {"bus", "gen"}) {
      if (matrices_[name].empty()) {
        throw InputError({file_}, fmt::format("no mpc.{}; is this a whole MATPOWER case?", name));
      }
    }
    read_buses();
    read_branches();
    read_units();
    const auto loads_mw = case_.grid.unit_loads_mw();
    for (std::size_t i = 0; i < loads_mw.size(); ++i) case_.units[i].load_mw = loads_mw[i];

    notices_.push_back(
        Place{file_}.say("dispatched as one bus: line limits and losses, shunts, "
                         "DC lines, storage and reactive power are ignored"));
    if (const std::size_t islands = case_.grid.count_islands(); islands > 1) {
      notices_.push_back(Place{file_}.say(fmt::format(
          "the grid has {} electrical islands, but power is dispatched as if it could cross",
          islands)));
    }
    return std::move(case_);
  }

 private:
  [[nodiscard]] double cell(const MatrixRow& row, std::size_t at, std::string_view name) const {
    if (at >= row.cells.size()) {
      throw InputError({file_, row.line},
                       fmt::format("the row ends before column {} ({})", at + 1, name));
    }
    if (!(std::abs(row.cells[at]) <= kLargestNumber)) {
      throw InputError(
          {file_, row.line},
          fmt::format("column {} ({}) is not a finite number within ±1e15", at + 1, name));
    }
    return row.cells[at];
  }

  [[nodiscard]] std::size_t bus_at(const MatrixRow& row, std::size_t at) const {
    const double number = cell(row, at, "bus");
    const auto found = buses_.find(number);
    if (found == buses_.end())
      throw InputError({file_, row.line}, fmt::format("bus {} is not in mpc.bus", number));
    return found->second;
  }

  void read_buses() {
    double isolated_mw = 0;
    for (const MatrixRow& row : matrices_["bus"]) {
      const double number = cell(row, column::kBusNumber, "BUS_I");
      if (!buses_.emplace(number, buses_.size()).second) {
        throw InputError({file_, row.line}, fmt::format("bus {} appears twice", number));
      }
      const bool isolated = cell(row, column::kBusType, "BUS_TYPE") == kIsolatedBus;
      const double load_mw = cell(row, column::kBusLoad, "PD");
      is_isolated_.push_back(isolated);
      case_.grid.bus_load_mw.push_back(isolated ? 0 : load_mw);
      if (isolated) isolated_mw += load_mw;
    }
    if (isolated_mw != 0) {
      notices_.push_back(Place{file_}.say(
          fmt::format("left out {:g} MW of load on isolated buses (type 4)", isolated_mw)));
    }
  }

  void read_branches() {
    Adjacency& branches = case_.grid.branches;
    branches.resize(buses_.size());
    for (const MatrixRow& row : matrices_["branch"]) {
      const std::size_t from = bus_at(row, column::kBranchFrom);
      const std::size_t to = bus_at(row, column::kBranchTo);
      if (cell(row, column::kBranchStatus, "BR_STATUS") == 0 || is_isolated_[from] ||
          is_isolated_[to])
        continue;
      branches[from].push_back(to);
      branches[to].push_back(from);
    }
  }

  void read_units() {
    const Matrix& gens = matrices_["gen"];
    const Matrix& costs = matrices_["gencost"];
    if (costs.empty()) {
      throw InputError({file_},
                       "the case has no costs. Add mpc.gencost with a row for each unit, such "
                       "as [2 0 0 3 c2 c1 c0], or list the units in a table: id,a,b,c,pmin,pmax");
    }
    if (gens.size() > kMostUnits) {
      throw InputError({file_, gens[kMostUnits].line},
                       fmt::format("more than {} units", kMostUnits));
    }
    // A second half prices reactive power.
    if (costs.size() != gens.size() && costs.size() != 2 * gens.size()) {
      throw InputError(
          {file_, costs.front().line},
          fmt::format("mpc.gencost has {} rows for {} units", costs.size(), gens.size()));
    }
    for (std::size_t i = 0; i < gens.size(); ++i) {
      const MatrixRow& row = gens[i];
      const std::size_t bus = bus_at(row, column::kGenBus);
      if (cell(row, column::kGenStatus, "GEN_STATUS") <= 0) continue;
      UnitDraft draft{
          .id = std::to_string(i + 1),
          .limits_mw = {cell(row, column::kGenMin, "PMIN"), cell(row, column::kGenMax, "PMAX")}};
      if (is_isolated_[bus]) {
        notices_.push_back(Place{file_, row.line}.say(fmt::format(
            "unit {} is in service on an isolated bus, and is dispatched all the same", draft.id)));
      }
      draft.place = {file_, draft.limits_mw.width() < 0 ? row.line : costs[i].line};
      read_cost(costs[i], draft);
      case_.units.push_back(checked_unit(std::move(draft), notices_));
      case_.grid.unit_bus.push_back(bus);
    }
    if (case_.units.empty()) throw InputError({file_, gens.front().line}, "no unit is in service");
  }

  void read_cost(const MatrixRow& row, UnitDraft& draft) const {
    const double model = cell(row, column::kCostModel, "MODEL");
    const double count = cell(row, column::kCostCount, "NCOST");
    if (model != kPiecewiseModel && model != kPolynomialModel) {
      throw InputError({file_, row.line}, "the cost model must be 1 (piecewise) or 2 (polynomial)");
    }
    if (count < (model == kPiecewiseModel ? 1 : 0) || count != std::floor(count)) {
      throw InputError({file_, row.line}, "NCOST must be a positive whole number");
    }
    const auto term = [&](std::size_t i) { return cell(row, column::kCostFirst + i, "COST"); };
    for (std::size_t i = 0; i < static_cast<std::size_t>(count); ++i) {
      if (model == kPiecewiseModel) {
        draft.points.push_back({term(2 * i), term(2 * i + 1)});
      } else {
        draft.polynomial.push_back(term(i));
      }
    }
    std::reverse(draft.polynomial.begin(), draft.polynomial.end());
  }

  const std::string& file_;
  Notices& notices_;
  std::map<std::string, Matrix> matrices_;
  std::unordered_map<double, std::size_t> buses_;
  std::vector<bool> is_isolated_;
  Case case_;
};

}  // namespace

Case parse_matpower(const Text& text, Notices& notices) {
  return CaseReader(text, notices).read();
}

}  // namespace merit
