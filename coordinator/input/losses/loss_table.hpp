#pragma once

#include "coordinator/input/file/input_file.hpp"
#include "coordinator/input/table/table.hpp"
#include "coordinator/input/units/unit_index.hpp"
#include "coordinator/model/loss_matrix.hpp"

namespace merit {

/// A B-matrix as a file prints it, in the fleet's order.
struct PrintedLosses {
  LossMatrix matrix;               ///< not yet symmetric, nor in MW
  std::vector<std::size_t> lines;  ///< of each unit's row
  std::optional<double> base_mva;  ///< if the file says that it is per unit
  bool says_mw = false;
};

void check_loss_keys(const Value& keys);

/// Whether some row is named as only such a table's are.
bool holds_losses(const Table& table);

/// Without `units`, the matrix is as large as it is, and stays in its own order.
PrintedLosses read_loss_table(InputFile file, const UnitIndex* units, const ReadContext& context);

}  // namespace merit
