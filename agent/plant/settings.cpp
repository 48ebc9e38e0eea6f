#include "agent/plant/settings.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

namespace merit {
namespace {

template <typename Whole>
std::uint64_t nearest(double counts) {
  using Limits = std::numeric_limits<Whole>;
  return static_cast<std::uint64_t>(
      std::llround(std::clamp<double>(counts, Limits::min(), Limits::max())));
}

std::uint64_t bits_of(double counts, RegisterType type) {
  switch (type) {
    case RegisterType::uint16:
      return nearest<std::uint16_t>(counts);
    case RegisterType::int16:
      return nearest<std::int16_t>(counts);
    case RegisterType::uint32:
      return nearest<std::uint32_t>(counts);
    case RegisterType::int32:
      return nearest<std::int32_t>(counts);
    case RegisterType::float32:
      return std::bit_cast<std::uint32_t>(static_cast<float>(counts));
    default:
      return std::bit_cast<std::uint64_t>(counts);
  }
}

double counts_of(std::uint64_t bits, RegisterType type) {
  switch (type) {
    case RegisterType::int16:
      return static_cast<std::int16_t>(bits);
    case RegisterType::int32:
      return static_cast<std::int32_t>(bits);
    case RegisterType::float32:
      return std::bit_cast<float>(static_cast<std::uint32_t>(bits));
    case RegisterType::float64:
      return std::bit_cast<double>(bits);
    default:
      return static_cast<double>(bits);
  }
}

}  // namespace

int Register::width() const {
  if (type == RegisterType::float64) return 4;
  return type <= RegisterType::int16 ? 1 : 2;
}

double Register::resolution_mw() const {
  return type == RegisterType::float32 || type == RegisterType::float64 ? 0 : scale;
}

bool Register::means_no_value(const Words& words) const {
  if (resolution_mw() == 0) return !std::isfinite(decode(words));
  const bool is_signed = type == RegisterType::int16 || type == RegisterType::int32;
  return words == encode(is_signed ? -INFINITY : INFINITY);
}

bool Register::overlaps(const Register& other) const {
  return table == other.table && address < other.address + other.width() &&
         other.address < address + width();
}

Register::Words Register::encode(double mw) const {
  Words words{};
  std::uint64_t bits = bits_of(mw / scale, type);
  for (int i = 0; i < width(); ++i, bits >>= 16U) words[i] = static_cast<std::uint16_t>(bits);
  if (has_high_word_first) std::reverse(words.begin(), words.begin() + width());
  return words;
}

double Register::decode(Words words) const {
  if (!has_high_word_first) std::reverse(words.begin(), words.begin() + width());
  std::uint64_t bits = 0;
  for (int i = 0; i < width(); ++i) bits = bits << 16U | words[i];
  return scale * counts_of(bits, type);
}

std::optional<std::uint16_t> PlantSettings::clash_with(const PlantSettings& other) const {
  const auto plain = [](const Address& at) {
    return Address{at.host == "localhost" ? "127.0.0.1" : at.host, at.port}.text();
  };
  if (device != other.device || plain(address) != plain(other.address)) return std::nullopt;
  for (const auto& own : {std::optional(setpoint), load, output}) {
    for (const auto& theirs : {std::optional(other.setpoint), other.load, other.output}) {
      if (own && theirs && own->overlaps(*theirs)) return std::max(own->address, theirs->address);
    }
  }
  return std::nullopt;
}

}  // namespace merit
