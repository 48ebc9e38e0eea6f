#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include "agent/model/gains.hpp"
#include "agent/model/island_shape.hpp"
#include "agent/model/measurement.hpp"
#include "agent/model/settings.hpp"

namespace merit {

/// The numbers that dac+L∂ sends to a listener each tick. Only the newest matter.
using LawValues = std::array<double, 4>;

/// What any other law sends to a listener at one tick, if it sends anything.
struct LawList {
  bool is_sent = false;
  std::vector<double> numbers;
};

/// With this, the two ends of a link start and stop using it at the same value, whichever messages
/// are lost. Under `hold` no round would make up for a difference while a unit is missing.
struct LinkAccount {
  std::optional<double>
      opening;  ///< at which the link to the receiver came into use, until receipted
  std::optional<double> receipt;  ///< the newest value in use on the link from the receiver
};

/// What a law is told at each tick.
struct LawTick {
  double load_mw = 0;  ///< that this unit serves, with any that it has adopted and its trim
  double shed_mw = 0;  ///< of that load, since the island cannot meet it; the carry has it too
  double fleet_load_mw = 0;     ///< all the loads that it knows of, a little late
  double staleness_ticks = 0;   ///< how old the oldest values in use have been of late
  bool is_held = false;         ///< the whole fleet waits for a common start
  bool is_joining = false;      ///< the unit is not yet part of a fleet, and must not move
  bool is_rearranging = false;  ///< links or units have just come or gone
  double trim_mw = 0;
  double trim_share = 0;  ///< about how far the trims have moved the fleet's load, as a part of it
  const Measurement* measured = nullptr;
};

/// What a law shows of itself.
struct LawReading {
  double p_mw = 0;  ///< the output that it wants, which may pass the limits
  double price = 0;
  double z = 0;
  double v = 0;
  double h = 0;  ///< the length of its step; another law than dac+L∂ has 1 once it has taken one
  bool is_beyond_capacity = false;
  double lag_ticks = 0;   ///< the time constant with which the fleet follows its load, if known
  double pending_mw = 0;  ///< its part of the load that the fleet knows of, and has yet to meet
};

/// A control law at one unit. It knows nothing of who is alive: it is told which links to use.
/// Neighbours are numbered by their place in the unit's settings.
class Law {
 public:
  Law() = default;
  Law(const Law&) = delete;
  Law& operator=(const Law&) = delete;
  virtual ~Law() = default;

  /// The newest values from a neighbour, whether or not its link is in use.
  virtual void hear(std::size_t neighbour, const LawValues& values, const LawList& list) = 0;
  virtual void step(const LawTick& tick) = 0;
  virtual void say(std::size_t neighbour, LawValues& values, LawList& list) const = 0;
  [[nodiscard]] virtual LawReading reading() const = 0;

  /// The outputs that may be asked of the unit now. They can change at every tick.
  virtual void set_limits(Interval limits_mw) = 0;
  /// The newcomer takes the next place.
  virtual void add_neighbour(const NeighbourSettings& settings) = 0;
  /// The neighbour has started afresh. Its links are out of use.
  virtual void meet(std::size_t /*neighbour*/) {}
  /// A link from a neighbour comes into use with the next hear(), which the caller owes at once.
  virtual void use_links(std::size_t neighbour, bool from, bool to) = 0;
  virtual void learn_bounds(const FleetBounds& /*bounds*/) {}
  virtual void learn_shape(const IslandShape& shape) = 0;

  // A unit's share is the output at which it would rest: its load, plus what its links in use
  // bring it, plus its carry. Over a link in use the two ends' terms must cancel, and a link that
  // comes into use or goes out of it must leave the share as it is, by changing the carry. A law
  // that keeps no such account leaves these as they are, and cannot run under `hold`.
  [[nodiscard]] virtual double share_mw(double load_mw) const { return load_mw; }
  [[nodiscard]] virtual double carry_mw() const { return 0; }
  virtual void add_carry(double /*mw*/) {}
  /// The share has just jumped by this much, though no load has changed.
  virtual void note_jump(double /*mw*/) {}

  /// What a leaver hands to its heir, beside its load.
  [[nodiscard]] virtual double token() const = 0;
  virtual void take_token(double token) = 0;
};

}  // namespace merit
