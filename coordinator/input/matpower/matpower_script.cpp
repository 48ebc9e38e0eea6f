#include "coordinator/input/matpower/matpower_script.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <set>
#include <sstream>

#include "coordinator/input/matpower/matlab_expression.hpp"
#include "coordinator/input/measure/words.hpp"
#include "coordinator/input/table/table.hpp"
#include "coordinator/model/scenario.hpp"

namespace merit {
namespace {

using ColumnList = std::vector<std::size_t>;

// Each conversion visits every row, so their number must be bounded for reading to be linear.
constexpr std::size_t kMostConversions = 100;
constexpr std::size_t kMostMatrixRows = 2'000'000;

/// MATPOWER's names for columns, which count from 1.
Variables column_names() {
  Variables names;
  for (const char* list :
       {"BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX "
        "MU_VMIN",
        "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN PC1 PC2 QC1MIN QC1MAX QC2MIN "
        "QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF MU_PMAX MU_PMIN MU_QMAX MU_QMIN",
        "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS ANGMIN ANGMAX PF QF "
        "PT QT "
        "MU_SF MU_ST MU_ANGMIN MU_ANGMAX",
        "MODEL STARTUP SHUTDOWN NCOST COST"}) {
    std::istringstream words(list);
    double number = 0;
    for (std::string name; words >> name;) names[name] = ++number;
  }
  return names;
}

bool is_used(const std::string& matrix, std::size_t at, bool uses_ramps) {
  using namespace column;  // NOLINT(google-build-using-namespace)
  if (matrix == "bus") return at <= kBusLoad;
  if (matrix == "gen")
    return at == kGenBus || (at >= kGenStatus && at <= kGenMin) || (uses_ramps && at == kGenRamp);
  if (matrix == "branch") return at <= kBranchTo || at == kBranchStatus;
  return at == kCostModel || at >= kCostCount;
}

bool is_electrical(std::size_t at) {
  using namespace column;  // NOLINT(google-build-using-namespace)
  return at == kBranchX || at == kBranchRating || at == kBranchTap || at == kBranchShift;
}

/// How many columns a matrix needs for all that are used to be there.
std::size_t used_width(const std::string& matrix, bool uses_ramps) {
  if (matrix == "bus") return column::kBusLoad + 1;
  if (matrix == "gen") return (uses_ramps ? column::kGenRamp : column::kGenMin) + 1;
  return matrix == "branch" ? column::kBranchStatus + 1 : kMostColumns;
}

std::string first_word(std::string_view text) {
  return std::string(text.substr(0, text.find_first_of(" ({[=\v")));
}

std::vector<std::string> words_in(std::string list) {
  std::replace_if(
      list.begin(), list.end(),
      [](char letter) {
        return std::string_view("[](),\v").find(letter) != std::string_view::npos;
      },
      ' ');
  std::istringstream stream(list.substr(0, kMostColumns));
  return {std::istream_iterator<std::string>(stream), {}};
}

/// These show, store or solve a case, and cannot reach back to change it.
bool is_harmless(std::string_view command) {
  return is_one_of(command,
                   "define_constants disp display fprintf printf sprintf warning assert clc close "
                   "format more echo "
                   "tic toc whos who size save savecase writematrix csvwrite dlmwrite xlswrite "
                   "addpath pkg mpver "
                   "case_info printpf runpf runopf rundcpf rundcopf runuopf runduopf figure plot");
}

bool is_among(const std::string& word, std::initializer_list<std::string_view> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

class CaseScript {
 public:
  CaseScript(const Text& text, Notices& notices, bool uses_ramps)
      : file_(text.name), notices_(notices), uses_ramps_(uses_ramps) {}

  /// Returns false once the script has ended.
  bool run(const Statement& statement) {
    const std::string word =
        first_word(statement.target.empty() ? statement.value : statement.target);
    if (word == "function") return declare(statement);
    if (is_among(word, {"if", "for", "while", "switch", "try"})) {
      const bool is_off = word == "if" && statement.target.empty() &&
                          evaluate(statement.value.substr(2), variables_) == 0.0;
      blocks_.push_back(is_off || is_skipping());
    } else if (is_among(word, {"else", "elseif"}) && !blocks_.empty()) {
      blocks_.back() = blocks_.size() > 1 && blocks_[blocks_.size() - 2];
    } else if (is_among(word, {"end", "endif", "endfor", "endwhile", "endfunction"})) {
      if (!blocks_.empty()) blocks_.pop_back();
    } else if (is_skipping()) {
      return true;
    } else if (!statement.target.empty()) {
      assign(statement);
    } else if (word == "return" && blocks_.empty()) {
      return false;
    } else if (is_among(word, {"clear", "clearvars"})) {
      clear(statement);
    } else if (!is_harmless(word) &&
               !(is_part_of_case(word) && statement.value.find("eval") == std::string::npos)) {
      refuse(statement);
    }
    return true;
  }

  CaseData finish() {
    const auto base = variables_.find(prefix_ + "baseMVA");
    return {std::move(matrices_),
            base != variables_.end() ? std::optional(base->second) : std::nullopt,
            std::move(doubt_of_lines_)};
  }

 private:
  [[nodiscard]] bool is_skipping() const { return !blocks_.empty() && blocks_.back(); }

  [[nodiscard]] bool is_part_of_case(const std::string& name) const {
    return prefix_.empty() ? is_among(name, {"bus", "gen", "branch", "gencost"})
                           : (name + ".").starts_with(prefix_);
  }

  void clear(const Statement& statement) {
    const auto words = words_in(statement.value);
    const bool names_case = std::any_of(
        words.begin(), words.end(), [&](const std::string& word) { return is_part_of_case(word); });
    const bool spares = words.size() > 2 && is_among(words[1], {"-except", "-x"});
    const bool is_sweeping = words.size() == 1 ||
                             statement.value.find_first_of("*\"-") != std::string::npos ||
                             is_among(words[1], {"all", "variables"});
    if (!matrices_.empty() && (spares ? !names_case : names_case || is_sweeping)) refuse(statement);
    if (is_sweeping) variables_ = column_names();
    for (const std::string& word : words) variables_.erase(word);
  }

  /// Whether the value is the matrix with more columns, as in [mpc.gen, zeros(n, 11)].
  [[nodiscard]] bool appends_columns(const Statement& statement, const std::string& matrix) const {
    const std::string& value = statement.value;
    const std::string_view inside = trimmed(std::string_view(value).substr(value.empty() ? 0 : 1));
    if (!value.starts_with('[') || !value.ends_with(']') || !inside.starts_with(statement.target) ||
        value.find_first_of(";\n") != std::string::npos ||
        width_of(matrix) < used_width(matrix, uses_ramps_)) {
      return false;
    }
    const std::string_view rest = inside.substr(statement.target.size());
    return rest.starts_with(',') || (rest.starts_with(' ') && (is_ascii_letter(trimmed(rest)[0]) ||
                                                               trimmed(rest)[0] == ','));
  }

  [[nodiscard]] std::size_t width_of(const std::string& matrix) const {
    const auto found = matrices_.find(matrix);
    return found == matrices_.end() || found->second.empty() ? 0
                                                             : found->second.front().cells.size();
  }

  bool declare(const Statement& statement) {
    if (has_function_) return false;
    has_function_ = true;
    if (statement.target.empty()) return true;
    // The first format returns each matrix by itself.
    std::string outputs = statement.target.substr(std::string_view("function").size());
    std::erase_if(outputs, [](char letter) { return letter == '[' || letter == ']'; });
    const std::string name(trimmed(outputs));
    prefix_ = name.find_first_of(", ") == std::string::npos ? name + "." : "";
    return true;
  }

  /// Cases in ohms work out their base impedance from the first bus.
  [[nodiscard]] std::string with_base_voltage(std::string expression) const {
    constexpr std::size_t kBaseKv = 9;
    if (width_of("bus") <= kBaseKv || has_doubtful_voltages_) return expression;
    const std::string kv = fmt::format("({})", matrices_.at("bus").front().cells[kBaseKv]);
    for (const char* index : {"bus(1, BASE_KV)", "bus(1,BASE_KV)"})
      replace_all(expression, prefix_ + index, kv);
    return expression;
  }

  void assign(const Statement& statement) {
    const std::string name = first_word(statement.target);
    if (statement.target.starts_with('[')) {
      for (const std::string& output : words_in(statement.target)) {
        if (statement.value.starts_with("idx_")) break;
        if (is_part_of_case(output)) refuse(statement);
        variables_.erase(output);
      }
      return;
    }
    if (name + "." == prefix_ && !is_among(first_word(statement.value), {"struct"}))
      refuse(statement);
    if (name == prefix_ && !name.empty()) refuse(statement);
    const std::string matrix = name.starts_with(prefix_) ? name.substr(prefix_.size()) : "";
    if (!is_among(matrix, {"bus", "gen", "branch", "gencost"})) {
      const auto value = evaluate(with_base_voltage(statement.value), variables_);
      variables_.erase(name);
      if (value && name == statement.target && blocks_.empty()) variables_[name] = *value;
    } else if (name != statement.target) {
      change_part(statement, name, matrix);
    } else if (!appends_columns(statement, matrix)) {
      if (!blocks_.empty() || matrices_.contains(matrix)) refuse(statement);
      // Cost rows of different lengths are not MATLAB, but other tools write and read them.
      matrices_[matrix] = parse_matrix(statement, file_, matrix == "gencost",
                                       matrix == "gen"       ? kMostUnits
                                       : matrix == "gencost" ? 2 * kMostUnits
                                                             : kMostMatrixRows);
    }
  }

  /// The columns of an index such as "(:, [PD, QD])" or "(k, 11:end)".
  [[nodiscard]] std::optional<ColumnList> columns_of(std::string_view index,
                                                     const std::string& matrix) const {
    constexpr double kLastColumn = 1000;
    std::size_t comma = 0;
    for (int depth = 0; comma < index.size() && (depth != 1 || index[comma] != ','); ++comma)
      depth += int{index[comma] == '(' || index[comma] == '['} -
               int{index[comma] == ')' || index[comma] == ']'};
    if (!index.starts_with('(') || !index.ends_with(')') || comma == index.size() ||
        index.size() > kMostColumns)
      return std::nullopt;
    std::string list(index.substr(comma + 1, index.size() - comma - 2));
    if (list.find('(') != std::string::npos) return std::nullopt;
    // Blanks part the items only between square brackets.
    if (list.find('[') == std::string::npos) std::erase(list, ' ');
    replace_all(list, "end", std::to_string(width_of(matrix)));
    ColumnList columns;
    for (const std::string& word : words_in(list)) {
      const std::size_t colon = std::min(word.find(':'), word.size());
      const auto first = evaluate(word.substr(0, colon), variables_);
      const auto last = colon < word.size() ? evaluate(word.substr(colon + 1), variables_) : first;
      if (!first || !last || *first < 1 || *last < 1 || std::max(*first, *last) > kLastColumn ||
          word.starts_with('+') || columns.size() > kMostColumns)
        return std::nullopt;
      for (auto at = static_cast<std::size_t>(*first); at <= static_cast<std::size_t>(*last); ++at)
        columns.push_back(at - 1);
    }
    return columns;
  }

  void change_part(const Statement& statement, const std::string& name, const std::string& matrix) {
    const std::string_view index = trimmed(std::string_view(statement.target).substr(name.size()));
    const auto columns = columns_of(index, matrix);
    if (!columns) refuse(statement);
    has_doubtful_voltages_ = has_doubtful_voltages_ || matrix == "bus";
    // Assigning [] deletes, which shifts the columns that follow.
    if (statement.value.find_first_not_of("[ ]") == std::string::npos &&
        std::any_of(columns->begin(), columns->end(),
                    [&](std::size_t at) { return at < used_width(matrix, uses_ramps_); })) {
      refuse(statement);
    }
    if (std::none_of(columns->begin(), columns->end(),
                     [&](std::size_t at) { return is_used(matrix, at, uses_ramps_); })) {
      if (matrix == "branch" && std::any_of(columns->begin(), columns->end(), is_electrical))
        change_lines(statement, name, index, *columns);
      return;
    }

    const auto factor = conversion_factor(statement, name, *columns);
    const bool is_power = std::all_of(columns->begin(), columns->end(), [&](std::size_t at) {
      return !is_used(matrix, at, uses_ramps_) || (matrix == "bus" && at == column::kBusLoad) ||
             (matrix == "gen" && at >= column::kGenMax);
    });
    if (!factor || !is_power || !is_whole_column(index) || !blocks_.empty() ||
        !matrices_.contains(matrix) || ++conversions_ > kMostConversions) {
      refuse(statement);
    }
    scale(matrix, *columns, *factor);
    notices_.push_back(Place{file_, statement.line}.say(fmt::format(
        "applied the conversion of {}: times {:g}", in_quotes(statement.target), *factor)));
  }

  void scale(const std::string& matrix, const ColumnList& columns, double factor) {
    for (MatrixRow& row : matrices_[matrix]) {
      for (const std::size_t at : std::set(columns.begin(), columns.end())) {
        if (at < row.cells.size()) row.cells[at] *= factor;
      }
    }
  }

  void change_lines(const Statement& statement, const std::string& name, std::string_view index,
                    const ColumnList& columns) {
    if (doubt_of_lines_) return;
    const auto factor = conversion_factor(statement, name, columns);
    if (factor && is_whole_column(index) && blocks_.empty() && matrices_.contains("branch") &&
        ++line_conversions_ <= kMostConversions) {
      scale("branch", columns, *factor);
    } else {
      doubt_of_lines_ = refusal_of(statement);
    }
  }

  static bool is_whole_column(std::string_view index) {
    return trimmed(index.substr(1, index.find(',') - 1)) == ":";
  }

  /// k, if the statement's value is "the same columns, times or over k".
  [[nodiscard]] std::optional<double> conversion_factor(const Statement& statement,
                                                        const std::string& name,
                                                        const ColumnList& columns) const {
    const std::string& value = statement.value;
    const std::size_t start = value.find(name + "(");
    const std::size_t close = value.find(')', start);
    if (start == std::string::npos || close == std::string::npos) return std::nullopt;
    const std::string_view index =
        std::string_view(value).substr(start + name.size(), close + 1 - start - name.size());
    if (columns_of(index, name.substr(prefix_.size())) != columns || !is_whole_column(index))
      return std::nullopt;
    const auto with = [&](const char* entry) {
      return evaluate(value.substr(0, start) + entry + value.substr(close + 1), variables_);
    };
    const auto factor = with("(1)");
    if (!factor || !std::isfinite(*factor) || *factor <= 0 || with("(0)") != 0.0 ||
        with("(4)") != 4 * *factor)
      return std::nullopt;
    return factor;
  }

  [[noreturn]] void refuse(const Statement& statement) const { throw refusal_of(statement); }

  [[nodiscard]] InputError refusal_of(const Statement& statement) const {
    const std::string text =
        statement.target.empty() ? statement.value : statement.target + " = " + statement.value;
    return InputError({file_, statement.line},
                      in_quotes(text) +
                          " may change the case, and Merit runs no MATLAB beyond unit "
                          "conversions; load the case in MATPOWER and write it out with savecase");
  }

  const std::string& file_;
  Notices& notices_;
  bool uses_ramps_;
  std::string prefix_ = "mpc.";
  bool has_function_ = false;
  Variables variables_ = column_names();
  std::vector<bool> blocks_;  ///< for each open block, whether it is known not to run
  std::size_t conversions_ = 0;
  bool has_doubtful_voltages_ = false;  ///< some statement has changed the buses
  std::size_t line_conversions_ = 0;
  std::map<std::string, Matrix> matrices_;
  std::optional<InputError> doubt_of_lines_;
};

}  // namespace

CaseData run_case_script(const Text& text, Notices& notices, bool uses_ramps) {
  CaseScript script(text, notices, uses_ramps);
  for (const Statement& statement : split_statements(text)) {
    if (!script.run(statement)) break;
  }
  return script.finish();
}

}  // namespace merit
