#include "coordinator/input/load/load_values.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "agent/config/text_file.hpp"
#include "coordinator/input/time/timestamp.hpp"

namespace merit {
namespace {

bool is_load_measure(const Measure& measure) {
  return measure.is_power() || measure.is_energy();
}

/// Labels such as "Load (kW)", where each series has its own rows.
std::optional<std::size_t> find_labels_with_units(const Frame& frame) {
  for (std::size_t column = 0; column < frame.width(); ++column) {
    const std::string_view cell = frame[0][column];
    // KW may be Kuwait.
    if (cell.empty() || std::any_of(cell.begin(), cell.end(), is_digit) ||
        is_one_of(cell, "KW GW TW MW"))
      continue;
    if (const auto measure = Heading(cell).measure; measure && is_load_measure(*measure))
      return column;
  }
  return std::nullopt;
}

/// The first release converted a unit that starts with kW or GW, if it stood in brackets or at the
/// end of a longer name. Scenarios made up for the rest with `scale`.
double first_release_factor(std::string_view title) {
  const std::size_t bracket = title.find_first_of("([/");
  const std::string name = squeezed(title.substr(0, bracket));
  std::string unit = bracket != std::string_view::npos ? squeezed(title.substr(bracket)) : "";
  if (unit.empty() && (name.size() > 4 || name == "kw")) unit = name.substr(name.size() - 2);
  return unit.starts_with("kw") ? 1e-3 : unit.starts_with("gw") ? 1e3 : 1;
}

}  // namespace

std::optional<std::size_t> find_unit_column(const Frame& frame) {
  for (std::size_t column = 0; column < frame.width(); ++column) {
    const Heading& heading = frame.heading(column);
    const bool is_titled = heading.words.has_any("unit units uom einheit unité unidad 单位 単位");
    if (!is_titled && !heading.title.empty()) continue;
    const auto measure = parse_stated_measure(frame[0][column]);
    if (measure && !looks_like_quantity(frame[0][column]) &&
        (is_titled || is_load_measure(*measure)))
      return column;
  }
  return std::nullopt;
}

LoadValues::LoadValues(const Frame& frame, std::vector<std::size_t> columns)
    : frame_(frame),
      columns_(std::move(columns)),
      style_(frame, columns_),
      is_given_(frame.context().key("unit") != nullptr) {
  for (const std::size_t column : columns_) stated_.push_back(stated_for(column));
  if (!is_given_) unit_column_ = find_unit_column(frame);
  if (unit_column_) frame.use(*unit_column_, "unit");
  if (!is_given_ && !unit_column_ && stated_[0].unit.empty())
    unit_column_ = find_labels_with_units(frame);
  if (const Value* key = frame.context().key("missing"))
    missing_ = key->kind == Value::Kind::list ? key->numbers() : std::vector{key->number()};
  std::sort(missing_.begin(), missing_.end());
}

LoadValues::Stated LoadValues::stated_for(std::size_t column) const {
  const ReadContext& context = frame_.context();
  if (const Value* key = context.key("unit")) {
    const auto measure = parse_measure(key->text());
    if (!measure || !is_load_measure(*measure))
      key->fail("must be a power or an energy, such as \"kW\", \"MWh\" or \"10 MW\"");
    return {*measure, key->text()};
  }
  const Heading& heading = frame_.heading(column);
  if (!heading.doubt.empty()) {
    context.warn(frame_.line(),
                 fmt::format("{} is not understood as a unit of {}; give one as with {}",
                             in_quotes(heading.doubt), frame_.quoted(column),
                             context.setting("unit", "kW")));
  }
  if (heading.measure && is_load_measure(*heading.measure)) return {*heading.measure, heading.unit};
  if (heading.measure && heading.measure->is_share() && context.key("scale") == nullptr) {
    context.warn(frame_.line(),
                 fmt::format("{} is a share, but is taken as MW; {} gives the MW of each 1",
                             frame_.quoted(column), context.setting("scale")));
  }
  if (column == columns_.front()) frame_.tell_unit_of_notes("unit");
  Stated stated;
  if (const auto& above = frame_.unit_above(); above && above->measure)
    stated = {*above->measure, above->unit};
  if (heading.measure && heading.measure->is_number()) {
    stated.measure.factor *= heading.measure->factor;
    stated.unit = fmt::format("{} {}", heading.unit, stated.unit.empty() ? "mw" : stated.unit);
  }
  return stated;
}

const Heading* LoadValues::unit_of_row(const Row& row) {
  constexpr std::size_t kMostRowUnits = 1000;
  if (!unit_column_ || row[*unit_column_].empty()) return nullptr;
  const std::string_view cell = row[*unit_column_];
  auto found = row_units_.find(cell);
  if (found == row_units_.end()) {
    found = row_units_.emplace(cell, Heading(cell)).first;
    if (!found->second.measure) found->second.state_unit(cell);
  }
  if (found->second.measure && row_units_.size() <= kMostRowUnits) return &found->second;
  frame_.context().refuse(
      row.line(),
      fmt::format("{} gives no unit that Merit knows; give one for all rows, as with {}",
                  in_quotes(cell), frame_.context().setting("unit", "kW")));
}

const Measure& LoadValues::measure_of_cell(const Row& row, std::size_t k, const Measure* own) {
  const Heading* label = own == nullptr ? unit_of_row(row) : nullptr;
  const Measure* measure = label != nullptr && label->measure ? &*label->measure
                           : is_given_                        ? nullptr
                                                              : own;
  if (measure == nullptr || !is_load_measure(*measure)) {
    measure = &stated_[k].measure;
  } else if (stated_[k].unit.empty() || !is_energy_) {
    // Cells below it may leave the unit out.
    const std::string_view cell = row[columns_[k]];
    stated_[k] = {*measure, label != nullptr ? label->unit : unit_in_cell(cell)};
  }
  if (is_energy_.value_or(measure->hours == 1) != (measure->hours == 1)) {
    frame_.context().refuse(
        row.line(), fmt::format("power and energy are mixed; give one unit for all, as with {}",
                                frame_.context().setting("unit", "MW")));
  }
  is_energy_ = measure->hours == 1;
  return *measure;
}

double LoadValues::read(const Row& row) {
  const bool is_settled = has_whole_row_ && !unit_column_;
  const bool is_plain = is_settled && missing_.empty();
  const char mark = style_.decimal_mark();
  double sum = 0;
  for (std::size_t k = 0; k < columns_.size(); ++k) {
    const std::string_view cell = row[columns_[k]];
    if (const double plain = is_plain ? parse_short_decimal(cell, mark) : -1;
        plain >= 0 && stated_[k].measure.factor == 1) {
      sum += plain;
      continue;
    }
    if ((cell.empty() || !is_digit(cell[0])) && is_missing(cell)) return NAN;
    const auto [number, own] = style_.quantity(row, columns_[k]);
    if (!missing_.empty() && std::binary_search(missing_.begin(), missing_.end(), number))
      return NAN;
    const double factor =
        (is_settled && own == nullptr ? stated_[k].measure : measure_of_cell(row, k, own)).factor;
    sum += factor == 1 ? number : scaled(number, factor);
  }
  has_whole_row_ = true;
  return sum;
}

void LoadValues::tell(const std::string& use, double interval_s) const {
  const ReadContext& context = frame_.context();
  double told = 1;
  for (std::size_t k = 0; k < columns_.size(); ++k) {
    const double factor =
        stated_[k].measure.factor * (is_energy() ? kSecondsPerHour / interval_s : 1);
    const std::string unit =
        stated_[k].unit.empty() ? "MW, assumed" : usual_spelling(stated_[k].unit);
    frame_.use(columns_[k], use, unit, factor);
    if (is_given_ || factor == told || factor == 1) continue;
    told = factor;
    context.warn(frame_.line(),
                 fmt::format("{} is in {}{}, and is converted to MW (×{:g}); {} overrules that",
                             frame_.quoted(columns_[k]), unit,
                             is_energy() ? fmt::format(" for each {:g} s", interval_s) : "", factor,
                             context.setting("unit", "MW")));
  }
}

double LoadValues::new_factor(double interval_s) const {
  if (is_given_) return 1;
  return stated_[0].measure.factor * (is_energy() ? kSecondsPerHour / interval_s : 1) /
         first_release_factor(frame_.heading(columns_[0]).title);
}

}  // namespace merit
