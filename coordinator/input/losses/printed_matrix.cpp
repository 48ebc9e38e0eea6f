#include "coordinator/input/losses/printed_matrix.hpp"

#include <algorithm>
#include <sstream>

#include "agent/config/input_error.hpp"
#include "coordinator/input/losses/loss_labels.hpp"
#include "coordinator/input/measure/words.hpp"

namespace merit {
namespace {

constexpr std::string_view kOfNumbers = "0123456789+-−.eE,; \t[]";

bool has_only_numbers(std::string_view text) {
  return text.find_first_not_of(kOfNumbers) == std::string_view::npos;
}

/// A bracket in a label, as in "B00 [MW]", opens none.
std::size_t opening_bracket(std::string_view line) {
  const std::size_t at = line.find('[');
  if (at == std::string_view::npos) return at;
  const std::size_t next = line.find_first_not_of("[ \t", at);
  return next == std::string_view::npos || has_only_numbers(line.substr(next, 1))
             ? at
             : std::string_view::npos;
}

std::string_view before_comment(std::string_view line) {
  return trimmed(line.substr(0, line.find_first_of("%#")));
}

bool is_printed(const std::vector<std::string>& lines) {
  return std::any_of(lines.begin(), lines.end(), [](const std::string& line) {
    const std::string_view code = before_comment(line);
    return opening_bracket(code) != std::string_view::npos || code.ends_with('=') ||
           code.ends_with('*');
  });
}

class PrintedSplitter {
 public:
  explicit PrintedSplitter(const std::string& file) : file_(file), table_(file) {}

  void take(std::string_view text, std::size_t line) {
    const std::string_view code = before_comment(text);
    std::size_t start = opening_bracket(code);
    if (const std::size_t equals = code.find('='); start == std::string_view::npos &&
                                                   equals != std::string_view::npos &&
                                                   has_only_numbers(code.substr(equals + 1)))
      start = equals + 1;
    if (start == std::string_view::npos)
      start = has_only_numbers(code) || code.find(']') != std::string_view::npos ? 0 : code.size();
    add_note(code.substr(0, start), line);
    if (const std::size_t mark = text.find_first_of("%#"); mark != std::string_view::npos)
      add_note(text.substr(mark + 1), line);
    add_numbers(code.substr(start), line);
  }

  Table finish() {
    end_row();
    return std::move(table_);
  }

 private:
  void add_note(std::string_view note, std::size_t line) {
    note = trimmed(note);
    if (note.empty()) return;
    end_row();
    if (const LossTerm term = read_loss_label(note).term; term != LossTerm::unknown)
      is_vector_ = term == LossTerm::b0;
    // So that a factor by itself is not taken for a number.
    table_.add_cell(line, 0, (is_digit(note[0]) ? "times " : "") + std::string(note));
    table_.end_row(line);
  }

  void add_numbers(std::string_view text, std::size_t line) {
    const std::size_t last = text.rfind(']');
    const std::string_view rest = last != std::string_view::npos ? text.substr(last + 1) : "";
    if (rest.find_first_not_of(" \t,;')") != std::string_view::npos)
      throw InputError({file_, line}, in_quotes(trimmed(rest)) +
                                          " after a matrix is not read; a factor goes before it, "
                                          "as in B = 1e-3 * [...]");
    text.remove_suffix(rest.size());
    for (std::size_t at = 0; at <= text.size();) {
      const std::size_t end = std::min(text.find_first_of(",; \t[]", at), text.size());
      if (end > at) {
        if (cells_ == 0) row_line_ = line;
        table_.add_cell(row_line_, cells_++, text.substr(at, end - at));
      }
      // b0 is one row, even if it is written as a column.
      if (!is_vector_ && (end == text.size() || text[end] == ';' || text[end] == ']')) end_row();
      at = end + 1;
    }
  }

  void end_row() {
    if (cells_ > 0) table_.end_row(row_line_);
    cells_ = 0;
  }

  const std::string& file_;
  Table table_;
  std::size_t cells_ = 0;
  std::size_t row_line_ = 0;
  bool is_vector_ = false;
};

/// A table's reader passes over comments below its first row.
void refuse_factors_in_comments(const std::string& file, const std::vector<std::string>& lines) {
  bool has_begun = false;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const bool is_comment = before_comment(lines[i]).empty();
    if (is_comment && has_begun && read_loss_label(lines[i]).factor != 1)
      throw InputError({file, i + 1},
                       "a factor in a comment is not read; write it in the label of its term, as "
                       "in 'B0 (1e-3)'");
    has_begun = has_begun || !is_comment;
  }
}

}  // namespace

std::optional<Table> split_printed_matrix(const Text& text) {
  std::vector<std::string> lines;
  std::istringstream stream(text.content);
  for (std::string line; lines.size() <= kMostColumns && std::getline(stream, line);)
    lines.emplace_back(trimmed(line.substr(0, line.find('\r'))));
  if (lines.size() > kMostColumns)
    throw InputError({text.name}, "has more lines than any B-matrix may");
  if (!is_printed(lines)) {
    refuse_factors_in_comments(text.name, lines);
    return std::nullopt;
  }
  PrintedSplitter splitter(text.name);
  for (std::size_t i = 0; i < lines.size(); ++i) splitter.take(lines[i], i + 1);
  return splitter.finish();
}

}  // namespace merit
