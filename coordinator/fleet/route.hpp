#pragma once

#include <cstdint>

namespace merit {

/// Where a simulated agent's messages to one neighbour go.
struct Route {
  std::uint32_t to = 0;
  std::uint32_t place_there = 0;
};

}  // namespace merit
