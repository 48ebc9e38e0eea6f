#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <variant>

#include "agent/core/message.hpp"
#include "agent/model/settings.hpp"
#include "agent/wire/control.hpp"

namespace merit {

namespace wire {
class Envelope;
}

inline constexpr std::uint32_t kProtocolVersion = 1;
inline constexpr std::size_t kMostFrameBytes = std::size_t{256} << 10U;

/// A hash of all that the two ends of a link must agree on, or the balance would be wrong.
/// The weights are those of the sender's link to the receiver, and of the link back.
std::uint64_t link_terms(const Algorithm& algorithm, double forward_weight, double back_weight);

struct PeerMessage {
  UnitKey sender = 0;
  std::uint64_t terms = 0;
  Message message;
  std::string law;  ///< the label of the sender's law, if it gave one
};

/// Why a frame was dropped.
struct Rejection {
  std::string_view cause;
};

using Decoded = std::variant<Rejection, PeerMessage, Command, Telemetry>;

/// Turns one fleet's messages into frames and back. Nothing that it decodes holds a number
/// that is not finite or is out of range.
class Codec {
 public:
  /// Messages to neighbours name `law` until those are known to have taken them.
  explicit Codec(std::string_view fleet, std::string_view law = "");
  Codec(const Codec&) = delete;
  Codec& operator=(const Codec&) = delete;
  ~Codec();

  /// A frame is valid until the next call.
  std::string_view encode(UnitKey sender, std::uint64_t terms, const Message& message);
  std::string_view encode(const Command& command);
  std::string_view encode(const Telemetry& telemetry);
  Decoded decode(std::string_view frame);

 private:
  std::string_view seal();

  std::uint64_t fleet_;
  std::string law_;
  std::unique_ptr<wire::Envelope> envelope_;
  std::string frame_;
};

}  // namespace merit
