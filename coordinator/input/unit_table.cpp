#include "coordinator/input/unit_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "coordinator/input/number_style.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {
namespace {

// The cost's and the loss's coefficients follow each other, constant term first.
enum class Field : std::uint8_t {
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
  id,
  name
};

using Columns = std::map<Field, std::size_t>;

std::optional<Field> field_of(const Heading& heading) {
  if (heading.is_any_of({"a", "ai", "c0", "alpha", "α", "constant", "const", "noload", "noloadcost",
                         "fixedcost"}))
    return Field::c0;
  if (heading.is_any_of({"b", "bi", "c1", "beta", "β", "linear", "linearcost"})) return Field::c1;
  if (heading.is_any_of({"c", "ci", "c2", "gamma", "γ", "quadratic", "quadraticcost"}))
    return Field::c2;
  if (heading.is_any_of({"c3", "cubic"})) return Field::c3;
  if (heading.is_any_of({"c4", "quartic"})) return Field::c4;
  if (heading.is_any_of({"loss0", "loss"})) return Field::loss0;
  if (heading.is_any_of({"loss1"})) return Field::loss1;
  if (heading.is_any_of({"loss2"})) return Field::loss2;
  if (heading.is_any_of(
          {"pmin", "min", "pimin", "pgmin", "minp", "minmw", "minimum", "minpower", "minoutput"}))
    return Field::pmin;
  if (heading.is_any_of({"pmax", "max", "pimax", "pgmax", "maxp", "maximum", "maxpower",
                         "maxoutput", "capacity"}))
    return Field::pmax;
  if (heading.is_any_of({"load", "pd", "demand", "busload", "localload", "pload"}))
    return Field::load;
  if (heading.is_any_of({"id", "unitid", "genid", "generatorid", "genuid"})) return Field::id;
  if (heading.is_any_of(
          {"unit", "name", "gen", "generator", "unitname", "unitno", "no", "number", "#", "i"}))
    return Field::name;
  return std::nullopt;
}

bool is_header(const CsvRow& row) {
  constexpr std::ptrdiff_t kLeastKnown = 3;
  return std::count_if(row.cells.begin(), row.cells.end(), [](const std::string& cell) {
           return field_of(Heading(cell)).has_value();
         }) >= kLeastKnown;
}

/// A row that only gives the columns' units, as in "MW, MW, $/h".
bool is_unit_row(const CsvRow& row) {
  return std::none_of(row.cells.begin(), row.cells.end(), looks_like_number) &&
         std::any_of(row.cells.begin(), row.cells.end(), [](const std::string& cell) {
           const std::string text = lower_case(cell);
           return text == "mw" || text == "(mw)" || text == "[mw]";
         });
}

void check_unit_of_measure(const Place& place, std::string_view title) {
  const std::string unit = Heading(title).unit;
  if (unit.find("kw") != std::string::npos || unit.find("gw") != std::string::npos ||
      unit == "pu" || unit == "w") {
    throw InputError(
        place, in_quotes(title) + " is not in MW; convert the table's powers and costs to MW");
  }
}

Columns find_columns(const Csv& csv, const CsvRow& header, Notices& notices) {
  const Place place = csv.place(header);
  Columns columns;
  std::vector<std::string> ignored;
  for (std::size_t column = 0; column < header.cells.size(); ++column) {
    const auto field = field_of(Heading(header[column]));
    if (!field) {
      if (!header[column].empty()) ignored.push_back(header.cells[column]);
      continue;
    }
    if (*field < Field::id) check_unit_of_measure(place, header[column]);
    const auto [first, is_new] = columns.emplace(*field, column);
    if (!is_new && *field != Field::name) {
      throw InputError(place,
                       fmt::format("the columns {} and {} mean the same; keep one",
                                   in_quotes(header[first->second]), in_quotes(header[column])));
    }
  }
  const auto require = [&](Field field, std::string_view name) {
    if (columns.contains(field)) return;
    throw InputError(
        place, fmt::format("no column '{}' among {}; a table of units has id,a,b,c,pmin,pmax", name,
                           list_in_quotes(header.cells)));
  };
  require(Field::pmin, "pmin");
  require(Field::pmax, "pmax");
  require(Field::c1, "b");
  if (!ignored.empty()) {
    // One of them may be a coefficient under a name that we do not know.
    require(Field::c0, "a");
    require(Field::c2, "c");
    notices.push_back(place.say("ignored the columns " + list_in_quotes(ignored)));
  }
  if (columns.contains(Field::c3) && !columns.contains(Field::c0)) {
    throw InputError(place,
                     "with c1, c2 and c3 but no c0 it is unclear which is the constant; cK "
                     "multiplies P^K, so add c0 or rename them");
  }
  return columns;
}

/// Textbooks disagree on whether `a` is the constant. Its unit, if given, settles it.
void follow_units_of_measure(const Csv& csv, const CsvRow& header, Columns& columns,
                             Notices& notices) {
  if (!columns.contains(Field::c0) || !columns.contains(Field::c2)) return;
  const std::string unit = Heading(header[columns[Field::c0]]).unit;
  if (unit.find('2') == std::string::npos && unit.find("²") == std::string::npos) return;
  notices.push_back(csv.place(header).say(
      fmt::format("{} is per MW², so it is read as the quadratic term and {} as the constant",
                  in_quotes(header[columns[Field::c0]]), in_quotes(header[columns[Field::c2]]))));
  std::swap(columns[Field::c0], columns[Field::c2]);
}

/// In real costs the constant is far larger than the quadratic coefficient.
bool looks_swapped(const std::vector<UnitDraft>& drafts) {
  const auto swapped = std::count_if(drafts.begin(), drafts.end(), [](const UnitDraft& draft) {
    const double a = draft.polynomial[0];
    const double b = draft.polynomial[1];
    const double c = draft.polynomial[2];
    return a > 0 && a < 1 && c > a && c * draft.limits_mw.high > 10 * std::abs(b);
  });
  return 2 * static_cast<std::size_t>(swapped) > drafts.size();
}

UnitDraft read_row(const CsvRow& row, const CsvRow& header, const Columns& columns,
                   const NumberStyle& style) {
  const auto read = [&](Field field, bool may_be_empty) -> std::optional<double> {
    const auto found = columns.find(field);
    if (found == columns.end() || (may_be_empty && row[found->second].empty())) return std::nullopt;
    return style.read(row, found->second, header[found->second]);
  };
  UnitDraft draft;
  for (const Field field : {Field::c0, Field::c1, Field::c2, Field::c3, Field::c4}) {
    draft.polynomial.push_back(read(field, field > Field::c2).value_or(0));
  }
  for (const Field field : {Field::loss0, Field::loss1, Field::loss2}) {
    draft.loss_mw.push_back(read(field, true).value_or(0));
  }
  draft.limits_mw = {read(Field::pmin, false).value_or(0), read(Field::pmax, false).value_or(0)};
  draft.load_mw = read(Field::load, true);
  return draft;
}

}  // namespace

std::vector<Unit> parse_unit_table(const Text& text, Notices& notices) {
  const Csv csv = parse_csv(text);
  const auto header = std::find_if(csv.rows.begin(), csv.rows.end(), is_header);
  if (header == csv.rows.end()) {
    throw InputError(csv.place(csv.rows.front()), "found no header row such as id,a,b,c,pmin,pmax");
  }
  Columns columns = find_columns(csv, *header, notices);
  follow_units_of_measure(csv, *header, columns, notices);
  std::span<const CsvRow> rows(header + 1, csv.rows.end());
  if (!rows.empty() && is_unit_row(rows.front())) rows = rows.subspan(1);
  if (rows.empty()) throw InputError(csv.place(*header), "no units follow the header");
  if (rows.size() > kMostUnits) {
    throw InputError(csv.place(rows[kMostUnits]), fmt::format("more than {} units", kMostUnits));
  }

  std::vector<std::size_t> numeric;
  for (const auto& [field, column] : columns) {
    if (field < Field::id) numeric.push_back(column);
  }
  const NumberStyle style(csv, rows, numeric);
  const auto id_column = columns.lower_bound(Field::id);
  std::vector<UnitDraft> drafts;
  for (const CsvRow& row : rows) {
    csv.check_width(row, *header);
    if (row.cells == header->cells) continue;  // Tables pasted together repeat it.
    const std::string id = id_column != columns.end() ? std::string(row[id_column->second])
                                                      : std::to_string(drafts.size() + 1);
    if (Heading(id).is_any_of({"total", "totals", "sum"})) {
      throw InputError(csv.place(row),
                       in_quotes(id) + " looks like a sum, not a unit; remove or rename it");
    }
    UnitDraft& draft = drafts.emplace_back(read_row(row, *header, columns, style));
    draft.id = id;
    draft.place = csv.place(row);
  }
  if (looks_swapped(drafts)) {
    notices.push_back(csv.place(*header).say(
        "the cost is read as a + bP + cP², but a and c look swapped; if a is the quadratic "
        "term, name the columns c2,c1,c0"));
  }
  std::vector<Unit> units;
  units.reserve(drafts.size());
  for (UnitDraft& draft : drafts) units.push_back(checked_unit(std::move(draft), notices));
  return units;
}

}  // namespace merit
