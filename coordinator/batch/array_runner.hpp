#pragma once

#include "coordinator/batch/batch.hpp"

namespace merit {

/// Runs each batch as a Slurm job array, and then another for whatever is still missing.
std::unique_ptr<BatchRunner> array_runner(const BatchOptions& options,
                                          const std::filesystem::path& out);

}  // namespace merit
