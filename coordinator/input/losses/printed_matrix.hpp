#pragma once

#include <optional>

#include "agent/config/text_file.hpp"
#include "coordinator/input/table/table.hpp"

namespace merit {

/// Splits matrices as MATLAB or NumPy take or print them, such as "B = 1e-3 * [1 2; 2 3];". All
/// that is not a number becomes a row of one cell. Nothing if the text is not of that kind.
std::optional<Table> split_printed_matrix(const Text& text);

}  // namespace merit
