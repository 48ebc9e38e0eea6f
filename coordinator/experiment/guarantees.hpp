#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "coordinator/experiment/link_trust.hpp"
#include "coordinator/experiment/machine_watch.hpp"
#include "coordinator/experiment/result.hpp"

namespace merit {

/// Checks the six guarantees of docs/faults.md at every tick of a run, and those of docs/grid.md.
///
/// A *spell* lasts from one settled moment to the next. Within it the mismatch has a bound,
/// which grows with each unit that comes or goes and each step of the load.
class Guarantees {
 public:
  Guarantees(const Scenario& scenario, const NetworkState& network, bool is_real_time);

  /// `after` is the fleet with the event applied.
  void note(const Event& event, const Snapshot& after);
  void check(const Snapshot& now);
  /// Whether the fleet, as it stands or once its links have caught up, may have to end right.
  [[nodiscard]] bool awaits_optimum() const { return trust_.is_changing() || promises_optimum(); }
  /// While awaits_optimum(): whether a run with no more to come has shown all that it will.
  [[nodiscard]] std::optional<Ending> ending(const Snapshot& now) const;
  /// The first guarantee that the run broke, up to and including its end.
  [[nodiscard]] std::optional<std::string> first_breach(const Snapshot& last) const;
  [[nodiscard]] bool is_broken() const { return breach_.has_value(); }
  [[nodiscard]] GuaranteesChecked checked() const;

 private:
  struct Spell {
    bool is_bounded = false;  ///< false once a condition of the bounds has failed to hold
    bool has_faults = false;
    bool has_partition = false;
    std::vector<unsigned> changes;  ///< how often each unit came or went
    std::vector<char> was_cut_off;
    std::size_t units_changed = 0;
    double changed_mw = 0;  ///< their ratings, each counted once
    double load_steps_mw = 0;
    bool has_more_than_joins = false;  ///< which alone are bounded where outputs take time
    double joined_mw = 0;              ///< the first outputs of units that joined
    std::uint64_t links_down = 0;
    std::uint64_t rounds = 0;
  };

  /// A run of ticks in which the fleet has been at its optimum.
  struct Calm {
    std::uint64_t since_tick = 0;
    Interval load_mw;
    Interval mismatch_mw;
  };

  void count_change(std::size_t unit);
  void survey(const Snapshot& now);
  void allow_for_cut_off(std::size_t unit, bool holds);
  void check_units(const Snapshot& now);
  void check_quiet(const Snapshot& now);
  void check_swing(const Snapshot& now);
  void check_machines(const Snapshot& now);
  [[nodiscard]] bool is_within(const Snapshot& now, double tolerance_mw) const;
  void restart_calm(const Snapshot& now);
  [[nodiscard]] double rest_tolerance_mw() const;
  [[nodiscard]] bool has_come_to_rest(const Snapshot& now);
  void follow_settling(const Snapshot& now);
  void breach(const Snapshot& now, std::string_view guarantee, const std::string& what);
  /// Why no optimum is promised; empty if one is.
  [[nodiscard]] std::string_view obstacle() const;
  [[nodiscard]] bool promises_optimum() const { return obstacle().empty(); }
  [[nodiscard]] bool has_capacity(const Verdict& verdict) const;
  [[nodiscard]] std::uint64_t slowed(double ticks) const;

  const Scenario& scenario_;
  LinkTrust trust_;
  MachineWatch machines_;
  bool has_lag_;             ///< outputs take time
  bool restores_;            ///< the frequency makes up for what is missing
  std::uint64_t lag_ticks_;  ///< by which machines and feedback put the deadline off
  double fleet_tolerance_mw_;
  double tolerance_mw_;    ///< the fleet's, plus the load's own swing
  double profile_lag_mw_;  ///< by which a fleet at rest may be behind a profile
  Spell spell_;
  std::optional<std::string> breach_;

  // From the last survey.
  bool is_connected_ = true;  ///< all that produce are on the mainland
  bool is_anyone_held_ = false;
  Interval capacity_mw_;

  std::vector<bool> is_given_up_;
  std::vector<bool> is_joining_;
  std::vector<UnitState> states_;  ///< before the event
  double load_mw_ = 0;
  std::uint64_t event_tick_ = 0;
  Calm calm_;
  bool is_settled_ = false;
  bool is_past_limits_ = false;      ///< with no hard limits, under a load that cannot be met
  std::uint64_t bounded_ticks_ = 0;  ///< since the first event
  bool has_events_ = false;
};

}  // namespace merit
