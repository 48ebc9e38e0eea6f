#pragma once

#include "coordinator/fleet/live_fleet.hpp"

namespace merit {

/// Follows a fleet that somebody else steers. Events are recorded, and no order is given.
/// Its grid feeds the agents only while no other does.
class Onlooker final : public Fleet {
 public:
  explicit Onlooker(LiveFleet& fleet) : fleet_(fleet) { fleet.yield_to_other_grids(); }

  void begin() override { fleet_.begin(); }
  const std::vector<UnitReading>& advance_to(std::uint64_t tick) override {
    return fleet_.advance_to(tick);
  }
  void set_load(std::size_t /*unit*/, std::size_t /*owner*/, double /*mw*/) override {}
  void start(std::size_t /*unit*/, std::optional<double> /*load_mw*/) override {}
  void leave(std::size_t /*unit*/) override {}
  void crash(std::size_t /*unit*/, bool /*is_quiet*/) override {}
  void set_paused(std::size_t /*unit*/, bool /*paused*/) override {}
  void set_clock_rate(std::size_t /*unit*/, double /*rate*/) override {}
  void declare_tripped(std::size_t /*unit*/, std::size_t /*tripped*/) override {}
  void set_faults(std::size_t /*unit*/, std::size_t /*neighbour*/, const LinkFaults& /*faults*/,
                  std::uint64_t /*seed*/) override {}
  void set_limits(std::size_t /*unit*/, const LimitChange& /*limits*/) override {}
  void measure(std::size_t unit, const Measurement& measurement) override {
    fleet_.measure(unit, measurement);
  }
  [[nodiscard]] bool is_on_other_grid() const override { return fleet_.is_on_other_grid(); }
  [[nodiscard]] bool is_real_time() const override { return fleet_.is_real_time(); }
  [[nodiscard]] bool is_deployed() const override { return true; }

 private:
  Fleet& fleet_;
};

}  // namespace merit
