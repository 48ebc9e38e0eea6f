#include "coordinator/input/units/unit_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "agent/config/machine_keys.hpp"
#include "coordinator/input/table/table_file.hpp"
#include "coordinator/input/units/cost_order.hpp"
#include "coordinator/input/units/machine_columns.hpp"
#include "coordinator/input/units/unit_costs.hpp"
#include "coordinator/input/units/unit_ids.hpp"
#include "coordinator/input/units/unit_rows.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {
namespace {

/// PyPSA multiplies a generator's output by its sign to get what it feeds in.
void apply_sign(double sign, UnitDraft& draft) {
  const Interval own = draft.limits_mw;
  draft.limits_mw = sign > 0 ? Interval{sign * own.low, sign * own.high}
                             : Interval{sign * own.high, 0 + sign * own.low};
  for (std::size_t k = 1; k < draft.polynomial.size(); ++k)
    draft.polynomial[k] /= std::pow(sign, k);
}

class DraftReader {
 public:
  DraftReader(const Frame& frame, const UnitColumns& columns)
      : frame_(frame), columns_(columns), cells_(frame, columns), costs_(frame, columns, cells_) {}

  UnitDraft read(const Row& row) {
    UnitDraft draft{.place = frame_.context().place(row.line())};
    const double size_mw =
        columns_.is_pypsa ? cells_.find(row, Role::pmax).value_or(0) : cells_.read(row, Role::pmax);
    const auto minimum = cells_.find(row, Role::pmin);
    if (!minimum && columns_.has(Role::pmin) && !columns_.is_pypsa) blank_minimums_.add(row.line());
    draft.limits_mw = {minimum.value_or(0) * (cells_.is_minimum_a_share() ? size_mw : 1),
                       size_mw * cells_.find(row, Role::max_share).value_or(1)};
    costs_.read(row, draft);
    for (const Role role : {Role::loss0, Role::loss1, Role::loss2})
      draft.loss_mw.push_back(cells_.find(row, role).value_or(0));
    draft.load_mw = cells_.find(row, Role::load);
    if (const double sign = cells_.find(row, Role::sign).value_or(1); sign != 1)
      apply_sign(sign, draft);
    return draft;
  }

  void tell_doubts(const std::vector<UnitDraft>& drafts) const {
    const ReadContext& context = frame_.context();
    for (const auto& [lines, what] :
         {std::pair{&costs_.blanks(), "part of a cost"}, {&blank_minimums_, "minimum"}}) {
      if (!lines->empty())
        context.warn(lines->first[0],
                     fmt::format("a blank {} is taken as 0, on {}", what, lines->text()));
    }
    if (!columns_.has(Role::pmin) && !columns_.is_pypsa) {
      context.note("minimum", "0 MW");
      const Value* given = context.key("columns");
      if (!frame_.unused().empty() && (given == nullptr || given->find("pmin") == nullptr))
        context.warn(frame_.line(), fmt::format("no column is a minimum, so it is 0; {} names one",
                                                context.setting("columns.pmin", "TITLE")));
    }
    const auto is_small = [](const UnitDraft& draft) { return draft.limits_mw.low <= 1; };
    const auto is_like_share = [](const UnitDraft& draft) {
      return draft.limits_mw.low > 0 && draft.limits_mw.low < 1 && draft.limits_mw.high >= 20;
    };
    if (columns_.has(Role::pmin) && !cells_.has_unit(Role::pmin) && !cells_.is_minimum_a_share() &&
        std::all_of(drafts.begin(), drafts.end(), is_small) &&
        std::any_of(drafts.begin(), drafts.end(), is_like_share)) {
      context.warn(
          frame_.line(),
          fmt::format(
              "{} is read as MW, but is never above 1; if it is a share of the maximum, set {}",
              frame_.quoted(columns_[Role::pmin]), context.setting("measures.pmin", "share")));
    }
    doubt_cost_order(frame_, columns_, drafts);
  }

 private:
  const Frame& frame_;
  const UnitColumns& columns_;
  UnitCells cells_;
  UnitCosts costs_;
  Lines blank_minimums_;
};

UnitList read_unit_frame(Frame frame, WantedColumns wanted) {
  const ReadContext& context = frame.context();
  const auto check_size = [&](std::size_t most) {
    if (frame.size() > most)
      context.refuse(frame[kMostUnits].line(),
                     fmt::format("more than {} units, which is the limit", kMostUnits));
  };
  check_size(2 * kMostUnits);
  const UnitColumns columns = find_unit_columns(frame, machine_columns_of(frame, wanted));
  drop_rows_that_are_no_units(frame, columns);
  check_size(kMostUnits);
  if (frame.size() == 0) context.refuse(frame.line(), "no units follow the header");
  for (std::size_t i = 0; i < frame.size(); ++i) frame.check_width(frame[i]);

  DraftReader reader(frame, columns);
  MachineColumns machines(frame, columns, wanted);
  const std::vector<bool> in_service = rows_in_service(frame, columns);
  const RowIds ids = read_unit_ids(frame, columns);
  UnitList list;
  std::vector<UnitDraft> drafts;
  for (std::size_t i = 0; i < frame.size(); ++i) {
    const std::string number = std::to_string(i + 1);
    if (!in_service[i]) {
      list.other_names.out_of_service.insert({ids.ids[i], ids.were_numbered ? number : ids.ids[i]});
      continue;
    }
    if (ids.were_numbered && number != ids.ids[i])
      list.other_names.ids_by_alias[number] = ids.ids[i];
    drafts.push_back(reader.read(frame[i]));
    drafts.back().id = ids.ids[i];
    drafts.back().machine = machines.read(frame[i], drafts.back().limits_mw);
  }
  reader.tell_doubts(drafts);
  machines.tell_doubts();
  if (const auto unused = frame.unused(); !unused.empty())
    context.warn(frame.line(), "ignored the columns " + frame.quoted(unused));
  list.units.reserve(drafts.size());
  for (UnitDraft& draft : drafts)
    list.units.push_back(checked_unit(std::move(draft), context.notices()));
  show_units(list.units, context);
  return list;
}

UnitList read_unit_cells(const Table& table, const ReadContext& context, WantedColumns wanted) {
  if (const auto given = given_header(table, context))
    return read_unit_frame(Frame(table, *given, context), wanted);
  if (const auto header = find_unit_header(table, context))
    return read_unit_frame(Frame(table, header, context), wanted);
  if (const auto first = find_unit_titles_down(table)) {
    context.note("layout", "a column for each unit");
    const Table turned = table.transposed(*first);
    return read_unit_frame(Frame(turned, 0, context), wanted);
  }
  context.refuse(
      table[0].line(),
      fmt::format("found no header row such as id,a,b,c,pmin,pmax; name the columns as with {}, "
                  "or if there is no header set {} and give their numbers",
                  context.setting("columns = {c1 = \"TITLE\", pmax = \"TITLE\"}"),
                  context.setting("header = 0")));
}

std::string cost_formula(const Cost& cost) {
  std::string text;
  if (cost.is_piecewise()) {
    for (const CostPoint& point : cost.points())
      text +=
          fmt::format("{}{:.8g} at {:.8g} MW", text.empty() ? "" : ", ", point.cost, point.p_mw);
    return text;
  }
  const auto& terms = cost.polynomial().coefficients();
  for (std::size_t k = 0; k < terms.size(); ++k) {
    if (terms[k] == 0) continue;
    text += fmt::format("{}{:.10g}{}",
                        text.empty()   ? ""
                        : terms[k] < 0 ? " - "
                                       : " + ",
                        text.empty() ? terms[k] : std::abs(terms[k]),
                        k == 0   ? ""
                        : k == 1 ? " P"
                        : k == 2 ? " P²"
                                 : fmt::format(" P^{}", k));
  }
  return text.empty() ? "0" : text;
}

/// Adds a column for each value that some of the units have.
void show_machines(std::span<const Unit> units, std::vector<std::vector<std::string>>& rows) {
  const auto add = [&](std::string_view title, auto value_of) {
    const auto has_one = [&](const Unit& unit) { return value_of(unit.machine).has_value(); };
    if (std::none_of(units.begin(), units.end(), has_one)) return;
    rows.front().emplace_back(title);
    for (std::size_t i = 0; i < units.size(); ++i) {
      const std::optional<double> value = value_of(units[i].machine);
      rows[i + 1].push_back(value && *value < kLargestNumber ? fmt::format("{:.10g}", *value) : "");
    }
  };
  for (const TurbineKey& key : kTurbineKeys)
    add(key.name, [&](const Machine& machine) { return machine.turbine.*key.field; });
  for (const auto& rate : {std::pair{"down (MW/min)", &RampRates::down_mw_per_min},
                           {"up (MW/min)", &RampRates::up_mw_per_min}}) {
    add(rate.first, [&](const Machine& machine) {
      return machine.ramp ? std::optional((*machine.ramp).*rate.second) : std::nullopt;
    });
  }
}

}  // namespace

void check_unit_keys(const Value& keys) {
  check_file_keys(keys, {"columns", "measures", "quadratic", "fuel_price", "base_mw", "infinity",
                         "blank", "totals"});
}

bool holds_units(const Table& table, const ReadContext& context) {
  return find_unit_header(table, context) || find_unit_titles_down(table);
}

UnitList read_unit_table(InputFile file, const ReadContext& context, WantedColumns wanted) {
  context.account().kind = "a table of units";
  UnitList list;
  read_table(
      std::move(file), context, [&](const Table& table) { return holds_units(table, context); },
      [&](const Table& table) { list = read_unit_cells(table, context, wanted); });
  return list;
}

void show_units(const std::vector<Unit>& units, const ReadContext& context) {
  const Interval capacity_mw = capacity_of(units);
  context.note("fleet",
               fmt::format("{} unit{}, together {:.10g} to {:.10g} MW", units.size(),
                           units.size() == 1 ? "" : "s", capacity_mw.low, capacity_mw.high));
  auto& rows = context.account().first_values = {
      {"id", "pmin (MW)", "pmax (MW)", "load (MW)", "cost of an hour"}};
  for (const Unit& unit : std::span(units).first(std::min(units.size(), kValuesShown))) {
    const Interval limits_mw = unit.generator.limits_mw();
    rows.push_back({unit.id, fmt::format("{:.10g}", limits_mw.low),
                    fmt::format("{:.10g}", limits_mw.high),
                    unit.load_mw ? fmt::format("{:.10g}", *unit.load_mw) : "",
                    cost_formula(unit.generator.cost())});
  }
  show_machines(std::span(units).first(rows.size() - 1), rows);
}

}  // namespace merit
