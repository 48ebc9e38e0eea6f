#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>

namespace merit {

/// An open file or socket, closed on destruction and in programs that we start.
class Descriptor {
 public:
  Descriptor() = default;
  /// Takes the result of a system call; throws with `what` and errno if that failed.
  Descriptor(int number, std::string_view what);
  Descriptor(Descriptor&& other) noexcept;
  Descriptor& operator=(Descriptor&& other) noexcept;
  ~Descriptor();

  /// A file with no name, which vanishes with its last user however that ends.
  static Descriptor in_memory(std::string_view content = {});
  static Descriptor for_appending(const std::filesystem::path& path);
  /// The end to read, and the end to write.
  static std::pair<Descriptor, Descriptor> pipe();

  [[nodiscard]] int number() const { return number_; }
  /// The caller closes it from now on.
  [[nodiscard]] int release() { return std::exchange(number_, -1); }
  void write(std::string_view content) const;
  /// The whole file, wherever its position is.
  [[nodiscard]] std::string content() const;
  /// Empties the file if it has grown beyond that many bytes.
  void forget_beyond(std::size_t bytes) const;

 private:
  int number_ = -1;
};

/// A free loopback port. While this lives the system gives it to nobody else who asks for a free
/// one, yet an agent can listen on it.
class ReservedPort {
 public:
  ReservedPort();
  [[nodiscard]] std::uint16_t port() const { return port_; }

 private:
  Descriptor socket_;
  std::uint16_t port_ = 0;
};

bool is_free_on_loopback(std::uint16_t port);

}  // namespace merit
