#pragma once

#include <optional>

#include "agent/wire/codec.hpp"
#include "merit/envelope.pb.h"

// Copies between our structs and the generated classes. Only the codec includes this.
namespace merit {

void write_peer(const Message& message, wire::Peer& peer);
void write_command(const Command& command, wire::Command& out);
void write_telemetry(const Telemetry& telemetry, wire::Telemetry& out);

/// These return nothing if a field is out of range.
std::optional<Message> read_peer(const wire::Peer& peer);
std::optional<Command> read_command(const wire::Command& in);
std::optional<Telemetry> read_telemetry(const wire::Telemetry& in);

/// Passes fields through, and remembers whether all were in range. NaN is in no range.
class RangeCheck {
 public:
  double operator()(double value, double low = -kLargestSent, double high = kLargestSent) {
    require(value >= low && value <= high);
    return value;
  }
  /// A counter near the end of its range would wrap, and never count as newer again.
  std::uint64_t count(std::uint64_t value, std::uint64_t most = std::uint64_t{1} << 62U) {
    require(value <= most);
    return value;
  }
  void require(bool holds) { passed_ = passed_ && holds; }
  [[nodiscard]] bool passed() const { return passed_; }

 private:
  bool passed_ = true;
};

// The fields about lines and losses.
void write_lines(const std::vector<LineNews>& lines, wire::Peer& out);
void write_lines(const Measurement& measurement, wire::Measurement& out);
void write_lines(const std::vector<HeardPrice>& prices, wire::Telemetry& out);
std::vector<LineNews> read_lines(const wire::Peer& in, RangeCheck& check);
void read_lines(const wire::Measurement& in, RangeCheck& check, Measurement& measurement);
std::vector<HeardPrice> read_lines(const wire::Telemetry& in, RangeCheck& check);

}  // namespace merit
