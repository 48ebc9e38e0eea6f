#include "coordinator/input/losses/loss_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "coordinator/input/file/encoding.hpp"
#include "coordinator/input/losses/loss_labels.hpp"
#include "coordinator/input/losses/printed_matrix.hpp"
#include "coordinator/input/table/frame.hpp"
#include "coordinator/input/table/number_style.hpp"
#include "coordinator/input/table/table_file.hpp"

namespace merit {
namespace {

std::size_t count_numbers(const Row& row) {
  std::size_t count = 0;
  for (std::size_t column = 0; column < row.size(); ++column)
    count += looks_like_quantity(row[column]) ? 1 : 0;
  return count;
}

std::string joined_cells(const Row& row) {
  std::string text;
  for (const std::string& cell : row.cells()) text += cell + ' ';
  return text;
}

/// A spreadsheet may save a unit's number as 7.0 or 7E+00.
std::string name_in(std::string_view cell) {
  const double number = looks_like_number(cell) && cell[0] != '0' ? rough_number(cell) : NAN;
  const bool is_whole = number >= 1 && number < 1e15 && number == std::floor(number);
  return is_whole ? fmt::format("{:.0f}", number) : std::string(cell);
}

/// A row of the table, as its label and its numbers.
struct NumberRow {
  Row row;
  std::size_t first = 0;  ///< the column of its first number
  LossLabel label;

  [[nodiscard]] std::size_t size() const { return row.size() - first; }
};

class LossTableReader {
 public:
  LossTableReader(const Table& table, const UnitIndex* units, const ReadContext& context)
      : units_(units), context_(context), frame_(table, std::nullopt, context, top_of(table)) {
    context.account().columns.clear();
    for (const std::string& comment : table.comments) take_note(comment, 0);
    for (std::size_t i = 0; i < top_of(table); ++i) take_note(table[i]);
  }

  PrintedLosses read() {
    sort_rows();
    const std::size_t size = units_ != nullptr ? units_->size() : b_rows_.front().size();
    if (size > kMostUnitsWithLosses)
      context_.refuse(0, fmt::format("a B-matrix may have at most {} units", kMostUnitsWithLosses));
    check_shape(size);
    std::vector<std::size_t> columns(size + 1);
    std::iota(columns.begin(), columns.end(), 0);
    NumberStyle style(frame_, columns);
    const auto column_units = order_of(header_ids(size), size);
    std::vector<std::string> row_ids;
    for (const NumberRow& row : b_rows_) row_ids.push_back(row.first > 0 ? id_in(row.row[0]) : "");
    const auto named_rows = order_of(row_ids, size);
    // B is symmetric, so names on one side hold for both.
    const auto across = column_units ? column_units : named_rows;
    const auto down = named_rows ? named_rows : column_units;
    if (!across && header_) refuse_strangers(header_ids(size), "columns", header_->line());
    const auto is_numbered = [](const std::string& name) { return !number_at_end(name).empty(); };
    if (!named_rows && std::all_of(row_ids.begin(), row_ids.end(), is_numbered))
      refuse_strangers(row_ids, "rows", b_rows_.front().row.line());
    context_.note("order", across ? "by the units' ids" : "that of the fleet");

    LossMatrix& matrix = printed_.matrix;
    matrix = {std::vector(size, std::vector<double>(size)), std::vector<double>(size)};
    printed_.lines.resize(size);
    const auto number = [&](const NumberRow& row, std::size_t j) {
      return row.label.factor * style.read(row.row, row.first + j);
    };
    for (std::size_t i = 0; i < size; ++i) {
      const std::size_t unit = down ? (*down)[i] : i;
      printed_.lines[unit] = b_rows_[i].row.line();
      for (std::size_t j = 0; j < size; ++j)
        matrix.b[unit][across ? (*across)[j] : j] = number(b_rows_[i], j);
      if (b0_row_) matrix.b0[across ? (*across)[i] : i] = number(*b0_row_, i);
    }
    if (b00_row_) matrix.b00 = number(*b00_row_, 0);
    context_.note("terms", fmt::format("B for {} units{}{}", size, b0_row_ ? ", b0" : "",
                                       b00_row_ ? ", b00" : ""));
    return std::move(printed_);
  }

 private:
  /// The first row that is more than a title.
  [[nodiscard]] std::size_t top_of(const Table& table) const {
    for (std::size_t i = 0; i < table.size(); ++i) {
      if (count_numbers(table[i]) > 0) return i;
    }
    context_.refuse(0, "there are no numbers, so this is no B-matrix");
  }

  void take_note(std::string_view text, std::size_t line) {
    const LossLabel label = read_loss_label(text);
    if (label.term != LossTerm::unknown) {
      heading_ = label;
    } else if (label.factor != 1) {
      (heading_.term != LossTerm::unknown ? heading_.factor : loose_factor_) = label.factor;
    }
    if (label.factor != 1) unused_factor_line_ = line;
    take_unit(label, line);
  }

  void take_note(const Row& row) {
    const std::string text = joined_cells(row);
    const LossLabel whole = read_loss_label(text);
    const bool is_title = whole.base_mva || whole.factor != 1 || row[row.size() - 1] == "=";
    if (!is_title && row.size() > 1 && b_rows_.empty() &&
        (units_ == nullptr || row.size() >= units_->size()))
      header_ = row;
    take_note(header_ && header_->line() == row.line() ? row[0] : text, row.line());
  }

  void take_unit(const LossLabel& label, std::size_t line) {
    if (label.base_mva && printed_.base_mva != label.base_mva &&
        printed_.base_mva.value_or(0) != 0 && label.base_mva != 0)
      context_.refuse(line, "this gives another base than an earlier line");
    if (label.base_mva && printed_.base_mva.value_or(0) == 0) printed_.base_mva = label.base_mva;
    printed_.says_mw = printed_.says_mw || label.says_mw;
  }

  /// Units are often numbered, and no loss coefficient is a whole number above 0.
  [[nodiscard]] static bool is_name(std::string_view cell) {
    const std::string name = name_in(cell);
    return !looks_like_quantity(cell) ||
           (name[0] != '0' && std::all_of(name.begin(), name.end(), is_digit));
  }

  [[nodiscard]] bool is_header(const Row& row) const {
    const auto cells = row.cells();
    return b_rows_.empty() && !b0_row_ && cells.size() > 1 &&
           read_loss_label(cells[0]).term <= LossTerm::b && heading_.factor == 1 &&
           loose_factor_ == 1 && std::all_of(cells.begin(), cells.end(), is_name) &&
           std::set(cells.begin(), cells.end()).size() == cells.size();
  }

  void sort_rows() {
    const Table& table = frame_.table();
    std::size_t next = 0;
    for (std::size_t i = top_of(table); i < table.size(); ++i) {
      const Row row = table[i];
      const bool is_kept =
          next < frame_.size() && frame_[next].line() == row.line() && frame_[next] == row;
      next += is_kept ? 1 : 0;
      if (!is_kept) {
        // A frame leaves out a title that comes again, but the same factor may be for another term.
        if (count_numbers(row) == 0 && read_loss_label(joined_cells(row)).factor != 1)
          take_note(row);
      } else if (count_numbers(row) == 0) {
        take_note(row);
      } else if (!header_ && is_header(row)) {
        header_ = row;
        take_note(row[0], row.line());
      } else {
        take_numbers(row);
      }
    }
    if (b_rows_.empty()) context_.refuse(0, "there is no row of B");
    if (unused_factor_line_ > 0)
      context_.refuse(unused_factor_line_,
                      "a factor must stand above or before the numbers that it is for");
  }

  void take_numbers(const Row& row) {
    const std::size_t size = units_ != nullptr  ? units_->size()
                             : !b_rows_.empty() ? b_rows_.front().size()
                                                : kMostColumns;
    const bool has_label = !looks_like_quantity(row[0]) ||
                           (b_rows_.size() < size && row.size() > size && is_name(row[0]));
    NumberRow numbers{row, has_label ? 1U : 0U, has_label ? read_loss_label(row[0]) : LossLabel{}};
    LossLabel& label = numbers.label;
    take_unit(label, row.line());
    // A unit may well be called B0.
    if (has_label && units_ != nullptr && units_->has(std::string(row[0])) && b_rows_.size() < size)
      label = {.term = LossTerm::b};
    unused_factor_line_ = 0;
    if (label.term == LossTerm::unknown && heading_.term > LossTerm::b) label = heading_;
    if (label.term == LossTerm::unknown && b_rows_.size() >= size && !has_label)
      label.term = numbers.size() == 1 && (size > 1 || b0_row_) ? LossTerm::b00 : LossTerm::b0;
    if (label.term <= LossTerm::b) {
      if (label.factor != 1) heading_ = {LossTerm::b, label.factor};
      label.factor = heading_.factor != 1 ? heading_.factor : loose_factor_;
      b_rows_.push_back(numbers);
      if (b_rows_.size() == size) heading_ = {};
      return;
    }
    take_other_term(numbers);
  }

  /// b0 or b00.
  void take_other_term(NumberRow numbers) {
    const Row& row = numbers.row;
    LossLabel& label = numbers.label;
    if (label.factor == 1 && label.term == heading_.term) label.factor = heading_.factor;
    if (label.factor == 1 && loose_factor_ != 1)
      context_.refuse(row.line(),
                      "a factor above may or may not apply to this row; write it in the label of "
                      "each term that it applies to, as in 'B (1e-3)'");
    std::optional<NumberRow>& place = label.term == LossTerm::b0 ? b0_row_ : b00_row_;
    if (place)
      context_.refuse(row.line(), fmt::format("this would be {} again, after line {}; B has a row "
                                              "for each unit, and then b0 and b00 have one each",
                                              name_of(label.term), place->row.line()));
    place = numbers;
    if (heading_.term > LossTerm::b) heading_ = {};
  }

  void check_shape(std::size_t size) const {
    const auto check = [&](const NumberRow& row, std::size_t wanted, std::string_view what) {
      if (row.size() == wanted) return;
      context_.refuse(
          row.row.line(),
          fmt::format(
              "{} has {} numbers, but must have {}{}", what, row.size(), wanted,
              wanted == size
                  ? ", one for each unit in service; B must be whole, and b0 a row of its own"
                  : ""));
    };
    for (const NumberRow& row : b_rows_) check(row, size, "this row of B");
    if (b_rows_.size() != size)
      context_.refuse(
          b_rows_[std::min(size, b_rows_.size() - 1)].row.line(),
          fmt::format("B has {} rows for {} units; the other terms are called b0 and b00",
                      b_rows_.size(), size));
    if (b0_row_) check(*b0_row_, size, "b0");
    if (b00_row_) check(*b00_row_, 1, "b00");
  }

  [[nodiscard]] std::string id_in(std::string_view cell) const {
    return units_ != nullptr && units_->has(std::string(cell)) ? std::string(cell) : name_in(cell);
  }

  [[nodiscard]] std::vector<std::string> header_ids(std::size_t size) const {
    if (!header_) return {};
    std::vector<std::string> ids = header_->cells();
    for (std::string& id : ids) id = id_in(id);
    if (ids.size() == size + 1) ids.erase(ids.begin());
    if (ids.size() != size)
      context_.refuse(header_->line(),
                      fmt::format("the header has {} cells for {} units", header_->size(), size));
    return ids;
  }

  /// The unit behind each name, if they are the fleet's ids; "B7" may stand for unit 7.
  [[nodiscard]] std::optional<std::vector<std::size_t>> order_of(
      const std::vector<std::string>& ids, std::size_t size) const {
    if (units_ == nullptr) return std::nullopt;
    std::vector<std::size_t> order;
    for (const std::string& name : ids) {
      const std::string id = units_->has(name) ? name : std::string(number_at_end(name));
      if (units_->has(id)) order.push_back(units_->find(id, {}));
    }
    return std::set(order.begin(), order.end()).size() == size ? std::optional(order)
                                                               : std::nullopt;
  }

  /// Those that are merely numbered are in the fleet's order. Other names must be its ids.
  void refuse_strangers(const std::vector<std::string>& ids, std::string_view side,
                        std::size_t line) const {
    for (std::size_t i = 0; units_ != nullptr && i < ids.size(); ++i) {
      if (number_at_end(ids[i]) == std::to_string(i + 1)) continue;
      context_.refuse(line,
                      fmt::format("the {} must be named by the units' ids, each once, or else "
                                  "numbered from 1, but they are {}",
                                  side, list_in_quotes(ids)));
    }
  }

  const UnitIndex* units_;
  const ReadContext& context_;
  Frame frame_;
  PrintedLosses printed_;
  LossLabel heading_;        ///< of the last line of text, which holds for the rows below it
  double loose_factor_ = 1;  ///< from a line that names no term
  std::size_t unused_factor_line_ = 0;
  std::optional<Row> header_;
  std::vector<NumberRow> b_rows_;
  std::optional<NumberRow> b0_row_;
  std::optional<NumberRow> b00_row_;
};

}  // namespace

void check_loss_keys(const Value& keys) {
  keys.table(
      {"file", "member", "encoding", "sheet", "delimiter", "decimal", "skip", "unit", "base_mva"});
}

bool holds_losses(const Table& table) {
  for (std::size_t i = 0; i < table.size() && i < 2 * kMostUnitsWithLosses; ++i) {
    if (read_loss_label(table[i][0]).term == LossTerm::b00) return true;
  }
  return false;
}

PrintedLosses read_loss_table(InputFile file, const UnitIndex* units, const ReadContext& context) {
  context.account().kind = "a B-matrix of losses";
  if (!file.is_workbook()) {
    Account account{file.name};
    Notices notices;
    if (const auto table = split_printed_matrix(text_in(file, context.aside(account, notices)))) {
      context.account().file = file.name;
      return LossTableReader(*table, units, context).read();
    }
  }
  PrintedLosses printed;
  read_table(std::move(file), context, holds_losses,
             [&](const Table& table) { printed = LossTableReader(table, units, context).read(); });
  return printed;
}

}  // namespace merit
