#pragma once

#include <optional>
#include <string>

namespace merit {

/// A CURVE key pair, each half as 40 characters of Z85.
struct KeyPair {
  std::string public_key;
  std::string secret_key;

  static KeyPair generate();
  /// Nothing if `secret_key` is not a key.
  static std::optional<KeyPair> from_secret(const std::string& secret_key);
};

bool is_key(const std::string& text);

}  // namespace merit
