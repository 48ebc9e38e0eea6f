#pragma once

#include <cstddef>
#include <string>
#include <vector>

// What /proc and /sys say of this host's processes.
namespace merit {

/// Throws, naming the limit, if this user cannot start that many agents here.
void require_room_for_agents(std::size_t count);

std::vector<std::string> arguments_of_all_processes();

}  // namespace merit
