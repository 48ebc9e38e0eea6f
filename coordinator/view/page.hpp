#pragma once

#include <string>
#include <string_view>

namespace merit {

/// A page of view/page with each `{{file}}` replaced by that file and `{{data}}` by `data`, so
/// that it needs nothing else.
std::string assemble_page(std::string_view name, std::string_view data);

}  // namespace merit
