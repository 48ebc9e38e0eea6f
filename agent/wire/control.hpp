#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "agent/core/status.hpp"
#include "agent/model/law_report.hpp"
#include "agent/model/measurement.hpp"
#include "agent/model/plant_report.hpp"
#include "agent/model/settings.hpp"
#include "agent/wire/counters.hpp"
#include "agent/wire/link_shim.hpp"

// Commands and telemetry. proto/merit/control.proto is the same on the wire, and explains them.
namespace merit {

enum class Mode : std::uint8_t { running, held, dormant };

/// How to reach another agent.
struct Contact {
  std::string address;     ///< host:port
  std::string public_key;  ///< empty in a plain-text fleet
};

namespace order {

struct Subscribe {
  std::uint32_t every_ticks = 1;
};
struct SetMode {
  Mode mode = Mode::running;
};
struct SetLoad {
  std::string unit;
  double mw = 0;
};
struct Leave {};
struct Crash {
  bool hangs_up = false;
};
struct DeclareTripped {
  std::string unit;
};
struct SetFaults {
  std::string neighbour;
  LinkFaults faults;
  std::uint64_t seed = 0;
};
struct SetClockRate {
  double rate = 1;
};
struct AddNeighbour {
  NeighbourSettings settings;
  Contact contact;
};

struct Measure {
  Measurement measurement;
  std::uint64_t grid = 0;  ///< of several that speak at once, the highest counts
};
struct SetLimits {
  LimitChange limits;
};

}  // namespace order

using Order = std::variant<order::Subscribe, order::SetMode, order::SetLoad, order::Leave,
                           order::DeclareTripped, order::SetFaults, order::SetClockRate,
                           order::AddNeighbour, order::Crash, order::Measure, order::SetLimits>;

struct Command {
  std::uint64_t number = 0;
  Order order;
};

struct LinkReport {
  std::string neighbour;
  bool is_heard = false;
  bool is_listening = false;
  double delay_s = 0;
  bool has_left = false;
};

struct StandingOrders {
  Mode mode = Mode::running;
  bool awaits_orders = false;
  double clock_rate = 1;
  std::vector<std::string> neighbours;
  std::vector<order::SetFaults> faults;
  std::uint64_t settings_digest = 0;
  double known_load_mw = 0;
  LimitChange limits;
};

struct Telemetry {
  std::string unit;
  std::uint64_t incarnation = 0;
  Mode mode = Mode::running;
  std::uint64_t confirmed = 0;
  std::string refusal;
  AgentStatus status;
  Counters counters;
  std::vector<LinkReport> links;
  std::optional<PlantReport> plant;
  bool has_crashed = false;                ///< it is dormant because it was told to crash
  std::optional<StandingOrders> standing;  ///< an agent of the first release reports none
  LawReport law;
  std::optional<order::Measure> measured;  ///< its `grid` is 0 once that has gone away
  std::vector<HeardPrice> line_prices;
};

}  // namespace merit
