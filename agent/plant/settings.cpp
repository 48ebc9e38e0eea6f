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

}  // namespace merit
