#pragma once

#include <cstdint>
#include <unordered_map>

#include "agent/wire/codec.hpp"
#include "coordinator/experiment/traffic.hpp"

namespace merit {

/// Says what a simulated message would come to on the wire, between agents that have been running
/// for some minutes and have no value that is exactly 0. It is for one thread.
class TrafficMeter {
 public:
  explicit TrafficMeter(bool is_dac) : is_dac_(is_dac) {}

  Traffic of(const Message& message);
  /// For a message without news, were it to make this offer of rest.
  Traffic of_routine(const Message& message, std::uint32_t rest_ticks);

 private:
  std::uint64_t bytes_of(Message message);
  [[nodiscard]] std::uint64_t numbers_in(const Message& message) const;

  Codec codec_{"fleet"};  ///< without the law's name, whose length is no merit or fault of the law
  bool is_dac_;
  /// Encoding takes longer than a tick, and most messages come in a few shapes.
  std::unordered_map<std::uint64_t, std::uint64_t> bytes_by_shape_;
  std::uint64_t last_shape_ = 0;
  std::uint64_t last_bytes_ = 0;
};

}  // namespace merit
