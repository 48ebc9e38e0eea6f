#pragma once

#include <cstdint>

#include "agent/config/text_file.hpp"

namespace merit {

/// A reader may accept its input or refuse it, and nothing else.
template <typename Reader>
int fuzz_reader(const std::uint8_t* data, std::size_t size, Reader read) {
  Notices notices;
  try {
    read(decode_text("fuzz", {reinterpret_cast<const char*>(data), size}, notices), notices);
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}

}  // namespace merit
