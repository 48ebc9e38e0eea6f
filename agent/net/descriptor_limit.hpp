#pragma once

#include <cstddef>
#include <string_view>

namespace merit {

/// Raises this process's limit on open files as far as it may. Throws, naming the limit, if that
/// leaves no room for `count` of them beside the few that any process has. `user` needs them.
void require_descriptors(std::size_t count, std::string_view user);

}  // namespace merit
