#pragma once

#include <vector>

#include "agent/config/text_file.hpp"
#include "agent/config/unit_keys.hpp"

namespace merit {

/// Reads `id,a,b,c,pmin,pmax[,load]`, in any order and in the usual spellings.
std::vector<Unit> parse_unit_table(const Text& text, Notices& notices);

}  // namespace merit
