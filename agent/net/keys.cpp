#include "agent/net/keys.hpp"

#include <zmq.h>

#include <array>
#include <cstdint>
#include <stdexcept>

namespace merit {
namespace {

constexpr std::size_t kKeyCharacters = 40;
using KeyText = std::array<char, kKeyCharacters + 1>;

}  // namespace

KeyPair KeyPair::generate() {
  KeyText public_key{};
  KeyText secret_key{};
  if (zmq_curve_keypair(public_key.data(), secret_key.data()) != 0) {
    throw std::runtime_error("this libzmq was built without CURVE");
  }
  return {public_key.data(), secret_key.data()};
}

std::optional<KeyPair> KeyPair::from_secret(const std::string& secret_key) {
  KeyText public_key{};
  if (!is_key(secret_key) || zmq_curve_public(public_key.data(), secret_key.c_str()) != 0)
    return std::nullopt;
  return KeyPair{public_key.data(), secret_key};
}

bool is_key(const std::string& text) {
  std::array<std::uint8_t, 32> bytes{};
  return text.size() == kKeyCharacters && text.find('\0') == std::string::npos &&
         zmq_z85_decode(bytes.data(), text.c_str()) != nullptr;
}

}  // namespace merit
