#include "coordinator/input/csv.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <limits>
#include <map>

namespace merit {
namespace {

constexpr std::size_t kMostColumns = 10'000;
constexpr std::size_t kMostRows = 5'000'000;
constexpr std::size_t kRowsSniffed = 200;

class Splitter {
 public:
  Splitter(const Text& text, char delimiter)
      : name_(text.name), rest_(text.content), delimiter_(delimiter) {}

  std::vector<CsvRow> rows(std::size_t most) {
    std::vector<CsvRow> result;
    while (!rest_.empty() && result.size() < most) {
      CsvRow row = next_row();
      // Below the header, "# 1" with cells beside it is a unit's name.
      const bool is_comment =
          row[0].starts_with('#') &&
          (row.cells.size() == 1 || (result.empty() && row[0].starts_with("# ")));
      if (!row.cells.empty() && !is_comment) result.push_back(std::move(row));
    }
    return result;
  }

 private:
  CsvRow next_row() {
    CsvRow row{line_, {}};
    for (bool more = true; more;) {
      if (row.cells.size() == kMostColumns) {
        throw InputError({name_, row.line}, fmt::format("more than {} columns", kMostColumns));
      }
      row.cells.emplace_back(trimmed(next_cell()));
      more = rest_.starts_with(delimiter_);
      if (!rest_.empty()) rest_.remove_prefix(1);
    }
    ++line_;
    while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
    return row;
  }

  std::string next_cell() {
    while (rest_.starts_with(' ')) rest_.remove_prefix(1);
    std::string cell = rest_.starts_with('"') ? quoted_part() : "";
    std::size_t end = 0;
    while (end < rest_.size() && rest_[end] != delimiter_ && rest_[end] != '\n') ++end;
    cell += rest_.substr(0, end);
    rest_.remove_prefix(end);
    return cell;
  }

  std::string quoted_part() {
    std::string part;
    while (true) {
      const std::size_t quote = rest_.find('"', 1);
      if (quote == std::string_view::npos) {
        throw InputError({name_, line_}, "a quote opens here and never closes");
      }
      part += rest_.substr(1, quote - 1);
      rest_.remove_prefix(quote + 1);
      if (!rest_.starts_with('"')) break;
      part += '"';
    }
    line_ += static_cast<std::size_t>(std::count(part.begin(), part.end(), '\n'));
    return part;
  }

  const std::string& name_;
  std::string_view rest_;
  char delimiter_;
  std::size_t line_ = 1;
};

/// The true delimiter splits the header as well as the data; decimal commas split only data.
/// So the one that splits the most rows wins, and a comma loses ties.
char sniff_delimiter(const Text& text) {
  if (text.content.size() > 4 && lower_case(text.content.substr(0, 4)) == "sep=" &&
      text.content[4] != '\n' && text.content[4] != '"') {
    return text.content[4];
  }
  char best = ',';
  std::size_t best_count = 0;
  std::size_t best_width = 0;
  for (const char candidate : {'\t', ';', '|', ','}) {
    std::size_t count = 0;
    std::size_t width = 0;
    try {
      for (const CsvRow& row : Splitter(text, candidate).rows(kRowsSniffed)) {
        count += row.cells.size() > 1 ? 1U : 0U;
        width = row.cells.size();
      }
    } catch (const InputError&) {
      continue;  // The real pass reports it, if it is real.
    }
    // Titles may hold commas, so a comma must win clearly: by rows, or by making more cells than
    // decimal commas could.
    const bool is_clear = candidate != ',' || count > 2 * best_count || width > best_width + 1;
    if (count > best_count && is_clear) {
      best_width = width;
      best = candidate;
      best_count = count;
    }
  }
  return best;
}

}  // namespace

Csv parse_csv(const Text& text) {
  Csv csv{text.name, sniff_delimiter(text), {}};
  csv.rows = Splitter(text, csv.delimiter).rows(kMostRows + 1);
  if (!csv.rows.empty() && lower_case(csv.rows.front()[0]) == "sep=")
    csv.rows.erase(csv.rows.begin());
  if (csv.rows.empty()) throw InputError({text.name}, "the file is empty");
  if (csv.rows.size() > kMostRows) {
    throw InputError(csv.place(csv.rows.back()), fmt::format("more than {} rows", kMostRows));
  }
  return csv;
}

void Csv::check_width(const CsvRow& row, const CsvRow& header) const {
  if (row.cells.size() <= header.cells.size()) return;
  throw InputError(place(row),
                   fmt::format("{} cells, but the header on line {} has {}{}", row.cells.size(),
                               header.line, header.cells.size(),
                               delimiter == ',' ? "; a comma inside a cell needs quotes" : ""));
}

Heading::Heading(std::string_view title) {
  bool in_unit = false;
  for (const char letter : lower_case(title)) {
    const auto code = static_cast<unsigned char>(letter);
    if (letter == '(' || letter == '[' || letter == '/') in_unit = true;
    if (std::isalnum(code) != 0 || code >= 0x80 || letter == '#') (in_unit ? unit : name) += letter;
  }
  for (const std::string_view suffix : {"inmw", "mw", "kw", "gw"}) {
    if (unit.empty() && name.size() > suffix.size() + 2 && name.ends_with(suffix) &&
        name != "minmw") {
      unit = suffix.substr(suffix.size() - 2);
      name.erase(name.size() - (name.ends_with("minmw") ? 2 : suffix.size()));
    }
  }
}

bool Heading::is_any_of(std::initializer_list<std::string_view> names) const {
  return std::find(names.begin(), names.end(), name) != names.end();
}

}  // namespace merit
