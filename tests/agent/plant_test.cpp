#include <gtest/gtest.h>

#include <cmath>

#include "agent/plant/driver.hpp"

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

/// One set-point register, polled every tenth of a second.
class Driving : public testing::Test, public Device {
 protected:
  Register::Words read(const Register& source) override {
    if (source.address == kFrequencyRegister) return source.encode(frequency_hz);
    if (source.table == ModbusTable::input) {
      output_mw += (settings.setpoint.decode(words) - output_mw) * 0.1 / lag_s;
      return source.encode(output_mw = std::min(output_mw, most_output_mw));
    }
    if (is_write_only) throw DeviceRefusal("illegal data address");
    return words;
  }
  void write(const Register& target, const Register::Words& given) override {
    words = target.encode(std::min(target.decode(given), clamp_mw));
    ++writes;
  }

  PlantReport follow(double mw, int polls = 1) {
    if (!driver)
      driver.emplace(
          settings, Interval{0, 400}, *this, [this] { return now_s; }, Governing{60, 0.05});
    PlantReport report;
    for (; polls > 0; --polls, now_s += 0.1) report = driver->poll({PlantOrder::Kind::follow, mw});
    return report;
  }

  static constexpr std::uint16_t kFrequencyRegister = 40;
  double frequency_hz = 60;
  PlantSettings settings{.ramp_mw_per_s = 2, .setpoint = {.type = RegisterType::uint16}};
  Register::Words words{};
  double clamp_mw = INFINITY;
  // For an `output` among the input registers.
  double output_mw = 0;
  double lag_s = 1;
  double most_output_mw = INFINITY;
  bool is_write_only = false;
  int writes = 0;
  double now_s = 0;
  std::optional<Driver> driver;
};

TEST_F(Driving, RampsInStepsFinerThanTheRegister) {
  EXPECT_EQ(follow(100, 100).condition, PlantCondition::ok);
  EXPECT_EQ(words[0], 20);
}

TEST_F(Driving, ReportsWhatACoarseRegisterWasGiven) {
  settings = {.setpoint = {.type = RegisterType::int16, .scale = 10}};
  EXPECT_EQ(follow(84).written_mw, 80);
}

TEST_F(Driving, IsNotStuckBetweenTwoCountsOfASlowRamp) {
  settings = {.ramp_mw_per_s = 1, .setpoint = {.type = RegisterType::int16, .scale = 10}};
  words[0] = 3;
  PlantReport report = follow(30);
  for (; !report.is_stopped && !report.is_stuck; now_s += 0.1)
    report = driver->poll({PlantOrder::Kind::stop});
  EXPECT_FALSE(report.is_stuck);
  EXPECT_EQ(words[0], 0);
}

TEST_F(Driving, WritesNothingWhileTheRampHasNoStart) {
  follow(100, 50);
  words[0] = 0xFFFF;
  const PlantReport report = follow(100, 10);
  EXPECT_EQ(writes, 50);
  EXPECT_EQ(report.condition, PlantCondition::bad_reading);
  EXPECT_EQ(report.reach_mw, (Interval{10, 10}));
  EXPECT_TRUE(report.is_present);
}

TEST_F(Driving, FindsOutADeviceThatClampsWhatItAccepts) {
  settings.ramp_mw_per_s = 20;
  clamp_mw = 30;
  EXPECT_FALSE(follow(100, 40).reach_mw);
  EXPECT_EQ(follow(100, 40).reach_mw, (Interval{0, 30}));
  // The dispatch now rests at 30 MW, and yet the device can show that it has recovered.
  EXPECT_EQ(follow(30, 40).condition, PlantCondition::lagging);
  clamp_mw = INFINITY;
  EXPECT_FALSE(follow(30, 2).reach_mw);
}

TEST_F(Driving, FindsNoFaultInAnOutputThatKeepsClosingIn) {
  settings = {.output = Register{.table = ModbusTable::input}};
  lag_s = 6;
  for (int poll = 0; poll < 400; ++poll) ASSERT_EQ(follow(300).condition, PlantCondition::ok);
  for (int poll = 0; poll < 600; ++poll)
    ASSERT_EQ(follow(300 + 100 * std::sin(0.05 * poll)).condition, PlantCondition::ok);
  most_output_mw = 330;
  EXPECT_EQ(follow(400, 150).reach_mw, (Interval{0, 330}));
}

TEST_F(Driving, TakesASetpointThatCannotBeReadAtItsWord) {
  settings.ramp_mw_per_s.reset();
  is_write_only = true;
  const PlantReport report = follow(100, 100);
  EXPECT_EQ(report.condition, PlantCondition::ok);
  EXPECT_EQ(report.measured_mw, 100);
}

TEST_F(Driving, ReadsTheFrequencyAndBelievesOnlyOneThatCanBe) {
  settings.frequency = {
      .address = kFrequencyRegister, .type = RegisterType::uint16, .scale = 0.001};
  frequency_hz = 59.95;
  EXPECT_NEAR(follow(0).frequency_hz.value_or(0), 59.95, 1e-9);
  frequency_hz = 50;
  const PlantReport report = follow(0);
  EXPECT_FALSE(report.frequency_hz);
  EXPECT_EQ(report.state,
            "bad reading of the frequency: register 40 says 50 Hz, and grid.nominal_hz is 60");
}

TEST_F(Driving, DoesNotBlameADeviceForItsGovernor) {
  settings = {.output = Register{.table = ModbusTable::input},
              .frequency = Register{.address = kFrequencyRegister}};
  lag_s = 0.1;
  most_output_mw = 180;
  frequency_hz = 60.15;
  EXPECT_EQ(follow(200, 300).condition, PlantCondition::ok);
  frequency_hz = 60;
  EXPECT_EQ(follow(200, 300).condition, PlantCondition::lagging);
}

}  // namespace
}  // namespace merit
