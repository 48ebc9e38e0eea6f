#pragma once

#include "coordinator/batch/fields.hpp"
#include "coordinator/view/compare_output.hpp"

namespace merit {

/// What one run gives a comparison, and its way through a batch.
struct MeasuredRun {
  ComparedRun row;  ///< without its values and its seed
  std::string origin_of_settings;
  std::optional<RunOutline> outline;

  [[nodiscard]] Fields fields() const;
  static MeasuredRun in(const Fields& fields);
};

}  // namespace merit
