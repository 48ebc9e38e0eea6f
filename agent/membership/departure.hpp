#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "agent/membership/greeting.hpp"
#include "agent/membership/neighbour.hpp"

namespace merit {

/// A clean leave: says farewell to every neighbour and offers the token to one listener at a
/// time, until all have answered or the time is up.
class Departure {
 public:
  Departure(Token token, std::uint64_t patience_ticks);

  /// Takes in a greeting that answers this incarnation.
  void receive(std::size_t neighbour, const Greeting& greeting);
  void tick(std::span<const Neighbour> neighbours);
  void address(std::size_t neighbour, Greeting& greeting) const;

  [[nodiscard]] bool is_over() const { return over_; }
  [[nodiscard]] bool handed_over() const { return handed_over_; }

 private:
  Token token_;
  std::uint64_t ticks_left_;
  std::optional<std::size_t> heir_;
  std::uint64_t heir_incarnation_ = 0;
  bool handed_over_ = false;
  bool over_ = false;
};

}  // namespace merit
