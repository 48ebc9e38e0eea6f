#pragma once

#include <memory>
#include <vector>

#include "coordinator/analysis/plan.hpp"
#include "coordinator/experiment/fleet.hpp"
#include "coordinator/fleet/simulator_options.hpp"

namespace merit {

/// The baseline lm+L∂ dynamics, the paper's (7), in which every unit is told the whole fleet's
/// mismatch. It has no agents, so scenarios with network faults or machines are refused before they
/// get here.
class CentralizedFleet final : public Fleet {
 public:
  explicit CentralizedFleet(const Plan& plan);

  void begin() override {}
  const std::vector<UnitReading>& advance_to(std::uint64_t tick) override;
  void set_load(std::size_t /*unit*/, std::size_t owner, double mw) override {
    loads_mw_[owner] = mw;
  }
  void start(std::size_t unit, std::optional<double> load_mw) override;
  void leave(std::size_t unit) override { is_in_[unit] = false; }
  void crash(std::size_t unit, bool /*is_quiet*/) override { is_in_[unit] = false; }
  void set_paused(std::size_t /*unit*/, bool /*paused*/) override {}
  void set_clock_rate(std::size_t /*unit*/, double /*rate*/) override {}
  void declare_tripped(std::size_t /*unit*/, std::size_t /*tripped*/) override {}
  void set_faults(std::size_t /*unit*/, std::size_t /*neighbour*/, const LinkFaults& /*faults*/,
                  std::uint64_t /*seed*/) override {}
  void set_limits(std::size_t /*unit*/, const LimitChange& /*limits*/) override {}
  void measure(std::size_t /*unit*/, const Measurement& /*measurement*/) override {}
  [[nodiscard]] bool is_real_time() const override { return false; }

 private:
  void step();
  void place(std::size_t unit, OperatingPoint point);

  const Plan& plan_;
  std::vector<double> loads_mw_;
  std::vector<bool> is_in_;
  std::vector<UnitReading> readings_;
  std::uint64_t tick_ = 0;
};

/// The fleet that simulates the scenario's law.
std::unique_ptr<Fleet> simulator_for(const Scenario& scenario, const Plan& plan,
                                     SimulatorOptions options = {});

}  // namespace merit
