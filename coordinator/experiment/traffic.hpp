#pragma once

#include <cstdint>

namespace merit {

/// What all agents together have sent to their neighbours.
struct Traffic {
  std::uint64_t messages = 0;
  std::uint64_t bytes = 0;    ///< of the frames, before TCP and CURVE
  std::uint64_t numbers = 0;  ///< that the law itself put into them; only the simulator knows

  Traffic& operator+=(const Traffic& more) {
    messages += more.messages;
    bytes += more.bytes;
    numbers += more.numbers;
    return *this;
  }
  Traffic operator-(const Traffic& earlier) const {
    return {messages - earlier.messages, bytes - earlier.bytes, numbers - earlier.numbers};
  }
  bool operator==(const Traffic&) const = default;
};

}  // namespace merit
