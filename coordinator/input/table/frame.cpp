#include "coordinator/input/table/frame.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "agent/config/large_buffer.hpp"
#include "agent/config/text_file.hpp"
#include "coordinator/input/table/number_style.hpp"

namespace merit {
namespace {

constexpr std::size_t kMostTitlesRepeated = 30;

/// The key `skip`, as sorted ranges of lines.
std::vector<Interval> skipped_lines(const ReadContext& context) {
  const Value* key = context.key("skip");
  if (key == nullptr) return {};
  if (key->kind == Value::Kind::number) return {{key->number(), key->number()}};
  std::vector<Interval> ranges;
  for (const Value& item : key->list()) {
    const auto ends =
        item.kind == Value::Kind::list ? item.numbers() : std::vector(2, item.number());
    if (ends.size() != 2 || ends[0] < 1 || ends[0] > ends[1])
      item.fail("must hold lines, or ranges as [first, last]");
    ranges.push_back({ends[0], ends[1]});
  }
  std::sort(ranges.begin(), ranges.end(),
            [](Interval one, Interval other) { return one.low < other.low; });
  return ranges;
}

struct NotedUnit {
  std::string unit;
  bool is_of_values = false;
};

/// The values are in kW by "Load (kW)", "All values in kW" or "Unit: kW". They may not be by
/// "Peak (kW): 500" or "Was in kW, converted", and "A 500 kW plant" says nothing.
std::optional<NotedUnit> unit_in_note(std::string_view note) {
  const Words words(note);
  const auto& all = words.all();
  const std::string text = folded(note);
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (!is_one_of(all[i], "kw mw gw kwh mwh gwh kilowatts megawatts gigawatts 万kw")) continue;
    const bool is_stated =
        all.size() == 1 ||
        (i > 0 && is_one_of(all[i - 1], "in en unit units einheit unité 単位 单位")) ||
        text.find("(" + all[i] + ")") != std::string::npos ||
        text.find("[" + all[i] + "]") != std::string::npos;
    if (!is_stated || text.find("/" + all[i]) != std::string::npos) continue;
    return NotedUnit{all[i],
                     i + 1 == all.size() &&
                         !words.has_any("peak annual ramp rate rates original converted installed "
                                        "emissions losses not was were formerly")};
  }
  return std::nullopt;
}

}  // namespace

bool is_row_of_dashes(const Row& row) {
  for (std::size_t column = 0; column < row.size(); ++column) {
    if (!row[column].empty() && !is_one_of(row[column], "- – — [-] (-) -- ---")) return false;
  }
  return true;
}

bool is_row_of_units(const Row& row) {
  if (is_row_of_dashes(row)) return true;
  bool has_unit = false;
  for (std::size_t column = 0; column < row.size(); ++column) {
    if (looks_like_number(row[column])) return false;
    const auto measure = parse_stated_measure(row[column]);
    if (looks_like_quantity(row[column]) && !measure) return false;
    has_unit = has_unit || (measure && !measure->is_time() && !is_digit(row[column][0]) &&
                            row[column].size() > 1 && !looks_like_quantity(row[column]));
  }
  return has_unit;
}

bool is_summary_label(std::string_view cell) {
  constexpr std::size_t kLongestLabel = 40;
  if (cell.empty() || cell.size() > kLongestLabel) return false;
  const Words words(cell);
  const std::string summaries =
      "total totals totale totaal totalt subtotal sum summe suma somme gesamt insgesamt average "
      "avg mean mittelwert moyenne maximum minimum 合计 合計 总计 総計 합계 итого всего σ Σ ∑";
  return words.has_any(summaries) &&
         words.are_all(summaries +
                       " grand sub of all units the fleet system capacity daily day monthly mw");
}

std::optional<std::optional<std::size_t>> given_header(const Table& table,
                                                       const ReadContext& context) {
  const Value* key = context.key("header");
  if (key == nullptr) return std::nullopt;
  const std::size_t line = key->whole_number();
  if (line == 0) return std::optional<std::size_t>();
  for (std::size_t i = 0; i < table.size(); ++i) {
    if (table[i].line() == line) return i;
  }
  key->fail(fmt::format("is {}, but no row starts on that line; 0 means that there is none", line));
}

Frame::Frame(const Table& table, std::optional<std::size_t> header, const ReadContext& context,
             std::size_t first_row)
    : table_(table), context_(context), has_header_(header.has_value()) {
  const std::size_t top = header.value_or(first_row);
  line_ = table[top].line();
  for (std::size_t i = 0; i < top; ++i) context.drop("a title", table[i].line());
  context.note("header", header ? fmt::format("line {}", line_) : "none");
  if (header) {
    read_headings(*header);
    first_row = *header + 1;
    if (first_row < table.size() && is_row_of_units(table[first_row])) {
      const Row units = table[first_row++];
      for (std::size_t column = 0; column < width(); ++column) {
        headings_[column].state_unit(units[column]);
        headings_[column].below = units[column];
      }
      context.note("units", fmt::format("line {}", units.line()));
    }
  }
  find_unit_in_notes(top);
  take_rows(top, first_row);
  for (std::size_t i = 0; !header && i < std::min(size(), kValuesShown); ++i)
    headings_.resize(std::max(width(), (*this)[i].size()), Heading(""));
  context.account().columns.clear();
  for (const Heading& heading : headings_) context.account().columns.push_back({heading.title});
}

void Frame::read_headings(std::size_t header) {
  const Row row = table_[header];
  // Cells that are merged downwards leave their titles in the row above.
  const Row above = header > 0 && table_[header - 1].size() > 1 ? table_[header - 1] : Row();
  const bool is_merged = above.size() > 0 && above.line() + 1 == row.line();
  const std::size_t below = header + 1 < table_.size() ? table_[header + 1].size() : 0;
  const std::size_t width =
      is_merged ? std::max(row.size(), std::min(above.size(), below)) : row.size();
  // R's write.table gives the column of row names no title.
  const bool has_row_names =
      table_.delimiter == ' ' && below == width + 1 && table_[table_.size() - 1].size() == below &&
      (table_[header + 1][0] == "1" || !looks_like_number(table_[header + 1][0]));
  if (has_row_names) headings_.emplace_back("");
  for (std::size_t column = 0; column < width; ++column)
    headings_.emplace_back(row[column].empty() && is_merged ? above[column] : row[column]);
  if (is_merged && !has_row_names) take_units_of_groups(above);
}

void Frame::take_units_of_groups(const Row& above) {
  const auto cells = above.cells();
  if (std::any_of(cells.begin(), cells.end(), looks_like_quantity)) return;
  std::string unit;
  for (std::size_t column = 1; column < width(); ++column) {
    if (!above[column].empty()) {
      const Heading group(above[column]);
      const Measure measure = group.measure.value_or(Measure{});
      // The terms of a cost differ in their units, so a price counts only over one column.
      const bool is_alone = column + 1 == width() || !above[column + 1].empty();
      unit = measure.is_power() || measure.is_energy() || (measure.power < 0 && is_alone)
                 ? group.unit
                 : "";
    }
    if (!unit.empty() && !headings_[column].measure) headings_[column].state_unit(unit);
  }
}

void Frame::find_unit_in_notes(std::size_t first_row) {
  constexpr std::size_t kMostCellsOfNote = 3;
  const auto take = [&](std::string_view note, bool is_above) {
    const auto noted = unit_in_note(note);
    if (noted && noted->is_of_values && is_above) {
      unit_above_ = Heading(noted->unit);
    } else if (noted && !noted->unit.starts_with('m')) {
      doubtful_note_ = trimmed(note);
    }
  };
  const auto take_row = [&](std::size_t index, bool is_above) {
    if (table_[index].size() > kMostCellsOfNote) return;
    std::string note;
    for (const std::string& cell : table_[index].cells()) note += cell + " ";
    take(note, is_above);
  };
  for (const std::string& comment : table_.comments) take(comment, true);
  for (std::size_t i = 0; i < std::min(first_row, kMostTitlesRepeated); ++i) take_row(i, true);
  for (std::size_t i = table_.size();
       i-- > first_row + 1 && table_[i].size() == 1 && i + 5 > table_.size();)
    take_row(i, false);
}

void Frame::tell_unit_of_notes(std::string_view key) const {
  if (unit_above_ && unit_above_->unit != "mw" && unit_above_->unit != "mwh") {
    context_.warn(line_,
                  fmt::format("a note above the table gives the unit {}; {} overrules it",
                              usual_spelling(unit_above_->unit), context_.setting(key, "MW")));
  } else if (!unit_above_ && !doubtful_note_.empty()) {
    context_.warn(
        line_, fmt::format("the values are taken as MW, though a note says {}; {} gives their unit",
                           in_quotes(doubtful_note_), context_.setting(key, "UNIT")));
  }
}

void Frame::take_rows(std::size_t first_title, std::size_t first_row) {
  // Tables that were pasted together repeat all that stands above their data.
  std::vector<Row> titles;
  for (std::size_t i = first_title - std::min(first_title, kMostTitlesRepeated); i < first_row; ++i)
    titles.push_back(table_[i]);
  const auto is_title = [&](const Row& row) {
    return std::any_of(titles.begin(), titles.end(), [&](const Row& title) {
      return title[0].size() == row[0].size() && title == row;
    });
  };
  const auto skipped = skipped_lines(context_);
  auto range = skipped.begin();
  reserve_large(rows_, table_.size() - first_row);
  for (std::size_t i = first_row; i < table_.size(); ++i) {
    const Row row = table_[i];
    const auto line = static_cast<double>(row.line());
    while (range != skipped.end() && range->high < line) ++range;
    if (range != skipped.end() && range->low <= line) {
      context_.drop("named by the key skip", row.line());
    } else if (is_title(row)) {
      context_.drop("the header again", row.line());
    } else {
      rows_.push_back(static_cast<std::uint32_t>(i));
    }
  }
}

void Frame::remove(const std::vector<std::uint32_t>& indexes) {
  if (indexes.empty()) return;
  constexpr std::uint32_t kGone = ~0U;
  for (const std::uint32_t index : indexes) rows_[index] = kGone;
  std::erase(rows_, kGone);
}

std::string Frame::quoted(std::size_t column) const {
  const std::string& title = headings_[column].title;
  return title.empty() ? fmt::format("column {}", column + 1) : in_quotes(title);
}

std::string Frame::quoted(const std::vector<std::size_t>& columns) const {
  std::vector<std::string> titles;
  for (const std::size_t column : columns) {
    const std::string& title = headings_[column].title;
    titles.push_back(title.empty() ? std::to_string(column + 1) : title);
  }
  return list_in_quotes(titles);
}

std::string Frame::all_quoted() const {
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < width(); ++column) columns.push_back(column);
  return quoted(columns);
}

std::string Frame::setting(std::string_view key, std::size_t column) const {
  constexpr std::size_t kLongestQuoted = 70;
  const std::string& title = headings_[column].title;
  const bool is_usable =
      !title.empty() && title.size() < kLongestQuoted && title.find('\n') == std::string::npos &&
      std::count_if(headings_.begin(), headings_.end(),
                    [&](const Heading& other) { return other.title == title; }) == 1;
  return is_usable ? context_.setting(key, title)
                   : context_.setting(fmt::format("{} = {}", key, column + 1));
}

std::size_t Frame::find(const std::string& title) const {
  const std::string wanted = folded(trimmed(title));
  std::vector<std::size_t> same;
  std::vector<std::size_t> equal;
  std::vector<std::size_t> named;
  std::vector<std::size_t> containing;
  for (std::size_t column = 0; column < width(); ++column) {
    const Heading& heading = headings_[column];
    const std::string given = folded(heading.title);
    if (heading.title == title) same.push_back(column);
    if (given == wanted) equal.push_back(column);
    if (heading.name == wanted) named.push_back(column);
    // A short part would match by accident.
    if (heading.unit == wanted || (wanted.size() > 3 && given.find(wanted) != std::string::npos))
      containing.push_back(column);
  }
  for (const auto* found : {&same, &equal, &named, &containing}) {
    if (found->size() == 1) return found->front();
    if (found->empty()) continue;
    context_.refuse(line_, fmt::format("more than one column fits {}: {}; give a whole title, or a "
                                       "number such as {}",
                                       in_quotes(title), quoted(*found), found->front() + 1));
  }
  std::size_t number = 0;
  const char* end = std::from_chars(wanted.data(), wanted.data() + wanted.size(), number).ptr;
  // Where titles are numbers, a number that is none of them is a slip.
  const bool is_numbered = std::any_of(headings_.begin(), headings_.end(), [](const Heading& one) {
    return looks_like_number(one.title);
  });
  if (end == wanted.data() + wanted.size() && number >= 1 && number <= width() && !is_numbered)
    return number - 1;
  context_.refuse(
      line_, fmt::format("no column fits {}; the columns are {}", in_quotes(title), all_quoted()));
}

bool Frame::is_numeric(std::size_t column) const {
  // The widest table must not take longer than a long one.
  const std::size_t enough = std::clamp<std::size_t>(20'000 / width(), 5, 500);
  const std::size_t rows = std::min(size(), kMostTableCells / width());
  std::size_t sampled = 0;
  std::size_t numbers = 0;
  for (std::size_t i = 0; i < rows && sampled < enough; ++i) {
    const std::string_view cell = (*this)[i][column];
    if (is_missing(cell)) continue;
    ++sampled;
    if (looks_like_quantity(cell)) ++numbers;
  }
  return numbers > 0 && 2 * numbers >= sampled;
}

void Frame::refuse_width(const Row& row) const {
  const char* advice = "";
  if (table_.delimiter == ',') advice = "; a comma inside a cell needs quotes";
  if (table_.delimiter == ' ') advice = "; where blanks split cells, none may be empty or hold one";
  context_.refuse(row.line(),
                  fmt::format("{} cells, but {} on line {} has {}{}", row.size(),
                              has_header_ ? "the header" : "the row", line_, width(), advice));
}

std::vector<std::size_t> Frame::unused() const {
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < width(); ++column) {
    if (context_.account().columns[column].use.empty() &&
        (!has_header_ || !headings_[column].title.empty()))
      columns.push_back(column);
  }
  return columns;
}

void Frame::use(std::size_t column, std::string use, std::string unit, double factor) const {
  context_.account().columns[column] = {headings_[column].title, std::move(use), std::move(unit),
                                        factor};
}

}  // namespace merit
