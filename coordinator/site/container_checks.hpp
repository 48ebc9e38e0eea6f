#pragma once

#include "coordinator/deployment/compose_file.hpp"

// What is tried in a container of the testbed's image before any agent starts.
namespace merit {

bool image_has_python(const Deployment& deployment);

// These throw with the cause.
void check_key_is_readable(const Deployment& deployment, std::size_t unit, UserMapping mapping);
void check_law_loads(const Deployment& deployment, std::size_t unit, UserMapping mapping,
                     const LentPython& python);

}  // namespace merit
