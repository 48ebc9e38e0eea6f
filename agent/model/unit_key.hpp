#pragma once

#include <cstdint>
#include <string_view>

namespace merit {

/// Stands for a unit's id on the wire. Being a hash, it needs no registry of the fleet.
using UnitKey = std::uint64_t;

/// 64-bit FNV-1a. Part of the wire protocol, so it cannot be std::hash.
constexpr std::uint64_t stable_hash(std::string_view text) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char byte : text) {
    hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001b3;
  }
  return hash;
}

constexpr UnitKey key_of(std::string_view id) {
  return stable_hash(id);
}

}  // namespace merit
