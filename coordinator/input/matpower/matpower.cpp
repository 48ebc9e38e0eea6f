#include "coordinator/input/matpower/matpower.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "coordinator/input/file/encoding.hpp"
#include "coordinator/input/matpower/matpower_script.hpp"

namespace merit {
namespace {

constexpr double kIsolatedBus = 4;
constexpr double kPiecewiseModel = 1;
constexpr double kPolynomialModel = 2;

class CaseReader {
 public:
  CaseReader(const Text& text, const ReadContext& context, WantedOfCase wanted)
      : file_(text.name),
        context_(context),
        notices_(context.notices()),
        other_load_mw_(wanted.other_load_mw),
        reads_ramps_(wanted.ramps),
        reads_lines_(wanted.lines),
        data_(run_case_script(text, notices_, wanted.ramps)) {}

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
    for (std::size_t i = 0; i < loads_mw.size(); ++i) case_.list.units[i].load_mw = loads_mw[i];
    show();
    try {
      case_.transmission = read_transmission();
    } catch (const InputError&) {
      if (reads_lines_) throw;
    }
    if (reads_lines_) {
      notices_.push_back(Place{file_}.say(
          "dispatched by DC power flow: resistances, shunts, limits of angles, DC lines, storage "
          "and reactive power are ignored"));
      return std::move(case_);
    }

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

  [[nodiscard]] Line line_of(const MatrixRow& row) const {
    Line line{bus_at(row, column::kBranchFrom), bus_at(row, column::kBranchTo)};
    line.is_in_service = cell(row, column::kBranchStatus, "BR_STATUS") != 0 &&
                         !is_isolated_[line.from] && !is_isolated_[line.to];
    const double tap = cell(row, column::kBranchTap, "TAP");
    line.x_pu = cell(row, column::kBranchX, "BR_X") * (tap != 0 ? tap : 1);
    line.shift_deg = cell(row, column::kBranchShift, "SHIFT");
    // Only a phase shift ties the flows to the base.
    if (line.shift_deg != 0 && !(data_.base_mva > 0))
      throw InputError({file_, row.line}, "a phase shift needs a baseMVA above 0");
    if (data_.base_mva > 0) line.x_pu *= kBaseMva / *data_.base_mva;
    if (row.cells[column::kBranchRating] != INFINITY)
      line.rating_mw = cell(row, column::kBranchRating, "RATE_A");
    if (const auto fault = fault_of(line); !fault.empty())
      throw InputError({file_, row.line}, fmt::format("this branch {}", fault));
    return line;
  }

  Transmission read_transmission() {
    if (data_.doubt_of_lines) throw InputError(*data_.doubt_of_lines);
    Transmission grid{.unit_bus = case_.grid.unit_bus};
    for (const MatrixRow& row : matrices_["bus"]) {
      const double number = row.cells[column::kBusNumber];
      if (number < 0 || number != std::floor(number))
        throw InputError({file_, row.line}, "BUS_I must be a whole number, and not negative");
      grid.buses.push_back(
          {static_cast<std::uint64_t>(number), case_.grid.bus_load_mw[grid.buses.size()]});
    }
    for (const MatrixRow& row : matrices_["branch"]) grid.lines.push_back(line_of(row));
    return grid;
  }

  void read_units() {
    const Matrix& gens = matrices_["gen"];
    const Matrix& costs = matrices_["gencost"];
    if (costs.empty()) {
      throw InputError({file_},
                       "the case has no costs. Add mpc.gencost with a row for each unit, such "
                       "as [2 0 0 3 c2 c1 c0], or list the units in a table: id,a,b,c,pmin,pmax");
    }
    // A second half prices reactive power.
    if (costs.size() != gens.size() && costs.size() != 2 * gens.size()) {
      throw InputError(
          {file_, costs.front().line},
          fmt::format("mpc.gencost has {} rows for {} units", costs.size(), gens.size()));
    }
    Lines switched_off;
    Lines isolated;
    for (std::size_t i = 0; i < gens.size(); ++i) {
      const MatrixRow& row = gens[i];
      const std::size_t bus = bus_at(row, column::kGenBus);
      UnitDraft draft{.id = std::to_string(i + 1)};
      const bool is_off = cell(row, column::kGenStatus, "GEN_STATUS") <= 0;
      if (is_off || is_isolated_[bus]) {
        (is_off ? switched_off : isolated).add(row.line);
        case_.list.other_names.out_of_service.insert(draft.id);
        continue;
      }
      draft.limits_mw = {limit(row, column::kGenMin, "PMIN"), limit(row, column::kGenMax, "PMAX")};
      draft.place = {file_, draft.limits_mw.width() < 0 ? row.line : costs[i].line};
      read_cost(costs[i], draft);
      if (reads_ramps_) draft.machine.ramp = ramp_of(row);
      case_.list.units.push_back(checked_unit(std::move(draft), notices_));
      case_.grid.unit_bus.push_back(bus);
    }
    if (case_.list.units.empty())
      throw InputError({file_, gens.front().line}, "no unit is in service");
    if (reads_ramps_) tell_of_ramps();
    context_.drop("out of service", switched_off);
    context_.drop("on an isolated bus", isolated);
    if (!isolated.empty()) {
      context_.warn(
          isolated.first[0],
          fmt::format("a unit on an isolated bus (type 4) is out of service, as in MATPOWER; "
                      "left out {}",
                      isolated.text()));
    }
    if (infinite_.empty()) return;
    context_.warn(infinite_.first[0],
                  fmt::format("an infinite limit is taken as ±{:g} MW, on {}; {} gives another",
                              *infinity_mw_, infinite_.text(), context_.setting("infinity = MW")));
  }

  /// Twice what the load and all finite limits come to, so that it binds only where the optimum
  /// would trade without end.
  [[nodiscard]] double stand_in_for_infinity_mw() const {
    if (const Value* key = context_.key("infinity")) return key->number(kPositive);
    double sum_mw = 0;
    for (const double load_mw : case_.grid.bus_load_mw) sum_mw += std::abs(load_mw);
    sum_mw = std::max({sum_mw, std::abs(other_load_mw_), 1.0});
    for (const MatrixRow& row : matrices_.at("gen")) {
      for (std::size_t at = column::kGenMax; at <= column::kGenMin && at < row.cells.size(); ++at)
        sum_mw += std::isfinite(row.cells[at]) ? std::abs(row.cells[at]) : 0;
    }
    return std::ceil(2 * sum_mw);
  }

  double limit(const MatrixRow& row, std::size_t at, std::string_view name) {
    if (at >= row.cells.size() || !std::isinf(row.cells[at])) return cell(row, at, name);
    if (!infinity_mw_) infinity_mw_ = stand_in_for_infinity_mw();
    infinite_.add(row.line);
    return std::copysign(*infinity_mw_, row.cells[at]);
  }

  /// As in MATPOWER, 0 is no limit.
  [[nodiscard]] std::optional<RampRates> ramp_of(const MatrixRow& row) const {
    if (row.cells.size() <= column::kGenRamp || row.cells[column::kGenRamp] == INFINITY)
      return std::nullopt;
    const double mw_per_min = cell(row, column::kGenRamp, "RAMP_AGC");
    if (mw_per_min < 0) throw InputError({file_, row.line}, "RAMP_AGC is negative");
    if (mw_per_min == 0) return std::nullopt;
    return RampRates{kPositive.clamp(mw_per_min), kPositive.clamp(mw_per_min)};
  }

  void tell_of_ramps() const {
    const auto& units = case_.list.units;
    const auto free = std::count_if(units.begin(), units.end(),
                                    [](const Unit& unit) { return !unit.machine.ramp; });
    if (free > 0)
      context_.warn(
          0,
          fmt::format("{} of {} units have no RAMP_AGC, or one of 0, and so no limit to their rate",
                      free, units.size()));
  }

  void show() {
    context_.note("grid", fmt::format("{} buses, {} branches", matrices_["bus"].size(),
                                      matrices_["branch"].size()));
    context_.account().columns = {{"bus: BUS_I, BUS_TYPE", "buses"},
                                  {"bus: PD", "load", "MW"},
                                  {"gen: GEN_BUS, GEN_STATUS", "place and status"},
                                  {"gen: PMIN, PMAX", "limits", "MW"},
                                  {"branch: F_BUS, T_BUS, BR_STATUS", "nearness of loads"},
                                  {"gencost: MODEL, NCOST, COST", "cost", "$/h"},
                                  {"all others"}};
    if (reads_ramps_)
      context_.account().columns.insert(context_.account().columns.end() - 1,
                                        {"gen: RAMP_AGC", "ramp", "MW/min"});
    if (reads_lines_)
      context_.account().columns.insert(context_.account().columns.end() - 1,
                                        {{"branch: BR_X, TAP, SHIFT", "flows", "per unit, degrees"},
                                         {"branch: RATE_A", "rating", "MW"}});
    show_units(case_.list.units, context_);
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
  const ReadContext& context_;
  Notices& notices_;
  double other_load_mw_;
  bool reads_ramps_;
  bool reads_lines_;
  std::optional<double> infinity_mw_;
  Lines infinite_;
  CaseData data_;
  std::map<std::string, Matrix>& matrices_ = data_.matrices;
  std::unordered_map<double, std::size_t> buses_;
  std::vector<bool> is_isolated_;
  Case case_;
};

/// What a MATLAB file is that has no table of generators.
std::optional<std::string> other_matlab_file(std::string_view text) {
  const auto has = [&](std::string_view part) { return text.find(part) != std::string_view::npos; };
  if (has(".gen") || has("gencost") || has("mpc") || !has("[")) return std::nullopt;
  if (has("Bus.con"))
    return "this is a PSAT data file, not a MATPOWER case; convert it with PSAT's psat2matpower "
           "and savecase";
  return "this is a MATLAB file with a plain matrix of data, not a MATPOWER case, and nothing "
         "names its columns; "
         "write the matrix with writematrix, and put a header such as c2,c1,c0,pmin,pmax above it";
}

}  // namespace

Case read_case(InputFile file, const ReadContext& context, WantedOfCase wanted) {
  context.account().kind = "a MATPOWER case";
  const Text text = text_in(std::move(file), context);
  try {
    return CaseReader(text, context, wanted).read();
  } catch (const InputError&) {
    if (const auto other = other_matlab_file(text.content)) context.refuse(0, *other);
    throw;
  }
}

}  // namespace merit
