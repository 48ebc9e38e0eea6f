#pragma once

#include <string>

#include "agent/model/settings.hpp"

namespace merit {

/// Makes the law ready to run. If it is a file, that runs the file's code. Throws an InputError
/// if it cannot be loaded.
void load_law(Algorithm& algorithm);

}  // namespace merit
