#include "agent/wire/codec.hpp"

#include <bit>

#include "agent/wire/fields.hpp"
#include "agent/wire/law_label.hpp"

namespace merit {

std::uint64_t link_terms(const Algorithm& algorithm, double forward_weight, double back_weight) {
  std::string bytes{static_cast<char>(algorithm.mode), static_cast<char>(algorithm.on_silence)};
  const Gains gains = algorithm.mode == GainMode::negotiated ? Gains{} : algorithm.gains;
  const auto add_bits = [&](std::uint64_t bits) {
    for (unsigned shift = 0; shift < 64; shift += 8) bytes += static_cast<char>(bits >> shift);
  };
  for (const double number :
       {gains.nu1, gains.nu2, gains.alpha, gains.beta, gains.epsilon, forward_weight, back_weight})
    add_bits(std::bit_cast<std::uint64_t>(number));
  if (const auto& law = algorithm.law) {
    add_bits(law->file ? law->file->digest : stable_hash(law->name));
    for (const auto& [name, value] : law->parameters) {
      bytes += name;
      add_bits(std::bit_cast<std::uint64_t>(value + 0.0));
    }
  }
  return stable_hash(bytes);
}

Codec::Codec(std::string_view fleet, std::string_view law)
    : fleet_(stable_hash(fleet)),
      law_(law.substr(0, kLongestLawLabel)),
      envelope_(std::make_unique<wire::Envelope>()) {
  // The library would print a line for every frame with bad text in it.
  google::protobuf::SetLogHandler(nullptr);
}

Codec::~Codec() = default;

std::string_view Codec::seal() {
  envelope_->set_version(kProtocolVersion);
  envelope_->set_fleet(fleet_);
  envelope_->SerializeToString(&frame_);
  return frame_;
}

std::string_view Codec::encode(UnitKey sender, std::uint64_t terms, const Message& message) {
  envelope_->Clear();
  wire::Peer& peer = *envelope_->mutable_peer();
  peer.set_sender(sender);
  peer.set_terms(terms);
  write_peer(message, peer);
  if (!law_.empty() && !message.greeting.hearing && message.greeting.link <= LinkPhase::offered)
    peer.set_law(law_);
  return seal();
}

std::string_view Codec::encode(const Command& command) {
  envelope_->Clear();
  write_command(command, *envelope_->mutable_command());
  return seal();
}

std::string_view Codec::encode(const Telemetry& telemetry) {
  envelope_->Clear();
  write_telemetry(telemetry, *envelope_->mutable_telemetry());
  return seal();
}

Decoded Codec::decode(std::string_view frame) {
  if (frame.size() > kMostFrameBytes) return Rejection{"it is oversized"};
  if (!envelope_->ParseFromArray(frame.data(), static_cast<int>(frame.size())))
    return Rejection{"it is malformed"};
  if (envelope_->version() != kProtocolVersion)
    return Rejection{"it is of another protocol version"};
  if (envelope_->fleet() != fleet_) return Rejection{"it is from another fleet"};
  if (envelope_->has_peer()) {
    const wire::Peer& peer = envelope_->peer();
    if (auto message = read_peer(peer))
      return PeerMessage{peer.sender(), peer.terms(), std::move(*message),
                         peer.law().substr(0, kLongestLawLabel)};
  } else if (envelope_->has_command()) {
    if (auto command = read_command(envelope_->command())) return std::move(*command);
  } else if (envelope_->has_telemetry()) {
    if (auto telemetry = read_telemetry(envelope_->telemetry())) return std::move(*telemetry);
  } else {
    return Rejection{"it is empty"};
  }
  return Rejection{"a field is missing, not finite or out of range"};
}

}  // namespace merit
