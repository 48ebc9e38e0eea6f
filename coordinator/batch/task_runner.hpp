#pragma once

#include "coordinator/batch/batch.hpp"

namespace merit {

/// For one task of a job array. It takes earlier batches from the other tasks' journals, does its
/// part of its own, and stops the command there.
std::unique_ptr<BatchRunner> task_runner(const BatchOptions& options);

/// What Slurm has given this task, whatever else the node has.
unsigned cores_of_task();

}  // namespace merit
