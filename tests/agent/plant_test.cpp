#include <gtest/gtest.h>

#include "agent/plant/settings.hpp"

namespace merit {
namespace {

TEST(Register, EncodesEachTypeInEitherWordOrder) {
  EXPECT_EQ(Register{}.encode(1.5), (Register::Words{0x3FC0, 0}));
  EXPECT_EQ(Register{.has_high_word_first = false}.encode(1.5), (Register::Words{0, 0x3FC0}));
  EXPECT_EQ(Register{.type = RegisterType::float64}.encode(-2), (Register::Words{0xC000, 0, 0, 0}));
  const Register tenths{.type = RegisterType::int16, .scale = 0.1};
  EXPECT_EQ(tenths.encode(-0.2), (Register::Words{0xFFFE}));
  EXPECT_DOUBLE_EQ(tenths.decode({0xFFFE}), -0.2);
  EXPECT_DOUBLE_EQ(Register{.type = RegisterType::uint32}.decode({1, 2}), 65'538);
}

TEST(Register, SaturatesInsteadOfWrapping) {
  const Register word{.type = RegisterType::uint16};
  EXPECT_EQ(word.encode(-5)[0], 0);
  EXPECT_EQ(word.encode(1e9)[0], 0xFFFF);
}

}  // namespace
}  // namespace merit
