#include "coordinator/operation/comparison.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "agent/model/unit_key.hpp"
#include "coordinator/deployment/locks.hpp"
#include "coordinator/system/shell_word.hpp"

namespace merit {
namespace {

/// Whether a link with these faults is still sure to form.
bool lets_links_form(const LinkFaults& faults, const Algorithm& algorithm) {
  return !faults.cut_state && !faults.cut_acknowledgement && faults.loss <= 0.5 &&
         faults.burst <= 3 && faults.delay_s <= 1 && faults.jitter_s <= algorithm.silence_s / 2;
}

class Comparison {
 public:
  Comparison(Attachment& attached, const Record& record)
      : attached_(attached),
        deployment_(attached.deployment()),
        scenario_(deployment_.at_rest),
        readings_(attached.fleet().readings()),
        record_(record),
        shares_(scenario_.load_shares()) {}

  std::vector<Gap> gaps() && {
    for (const Difference& difference : attached_.files().differences)
      gaps_.push_back({difference});
    for (const std::size_t unit : deployment_.all_units()) {
      if (readings_[unit].liveness != Liveness::answering) {
        explain_silence(unit);
      } else if (attached_.fleet().client(unit).telemetry()) {
        compare_neighbours(unit);
        compare_faults(unit);
        compare_limits(unit);
        compare_own_load(unit);
        compare_membership(unit);
        compare_settings(unit);
        check_links(unit);
        check_plant(unit);
      }
    }
    compare_absent_loads();
    if (record_.faults_after_play && !is_claimed(deployment_.folder, kPlayClaim)) {
      gaps_.push_back({{.what = "a `merit play` has ended without undoing its faults",
                        .advice = deployment_.command("sync") + " undoes them"}});
    }
    return std::move(gaps_);
  }

 private:
  [[nodiscard]] const std::string& id(std::size_t unit) const { return deployment_.seats[unit].id; }
  [[nodiscard]] std::string ctl(std::string_view event, std::size_t unit) const {
    return deployment_.command("ctl", fmt::format("{} {}", event, shell_word(id(unit))));
  }
  [[nodiscard]] std::string sync_advice() const {
    return deployment_.command("sync") + " tells it";
  }

  Gap& add(DifferenceKind kind, std::size_t unit, std::string_view what, std::string advice) {
    const std::string text = fmt::format("{} {}", deployment_.describe(unit), what);
    return gaps_.emplace_back(Gap{{kind, id(unit), text, std::move(advice)}, unit});
  }

  /// The command that asked for it is still there, and sees to it.
  [[nodiscard]] bool is_being_paused(std::size_t unit) const {
    return !record_.is_down && record_.state_of(unit) == UnitState::paused &&
           is_claimed(deployment_.folder, deployment_.name_of(unit));
  }

  void explain_silence(std::size_t unit) {
    const Liveness liveness = readings_[unit].liveness;
    const UnitState asked = record_.is_down ? UnitState::left : record_.state_of(unit);
    // From inside the testbed, a container that has stopped is only silent.
    const bool seems_stopped = liveness == Liveness::stopped || attached_.options().site.is_inside;
    if (liveness != Liveness::stopped && is_being_paused(unit)) return;
    if (!produces(asked) && seems_stopped) return;
    gaps_.push_back({silence_of(attached_, unit), unit});
  }

  void compare_neighbours(std::size_t unit) {
    const auto& config = attached_.files().configs[unit];
    const UnitReading& reading = readings_[unit];
    if (!config || (!reading.standing && reading.links.empty())) return;
    std::set<std::string_view> known;
    for (const LinkReport& link : reading.links) known.insert(link.neighbour);
    if (reading.standing)
      known.insert(reading.standing->neighbours.begin(), reading.standing->neighbours.end());
    for (std::size_t i = 0; i < config->contacts.size(); ++i) {
      const NeighbourSettings& neighbour = config->settings.neighbours[i];
      if (known.contains(neighbour.id)) continue;
      add(DifferenceKind::neighbours, unit,
          "does not know of its neighbour " + in_quotes(neighbour.id), sync_advice())
          .orders = {{unit, order::AddNeighbour{neighbour, config->contacts[i]}}};
      // An `add` may yet take its files back, and no agent can forget a neighbour.
      gaps_.back().remedy = Gap::Remedy::needs_turn;
    }
  }

  void compare_faults(std::size_t unit) {
    const auto& standing = readings_[unit].standing;
    std::map<std::string_view, LinkFaults> reported;
    for (std::size_t i = 0; standing && i < standing->faults.size(); ++i)
      reported[standing->faults[i].neighbour] = standing->faults[i].faults;
    std::vector<std::pair<std::size_t, Order>> orders;
    for (const std::size_t other : attached_.plan().neighbours[unit]) {
      const LinkFaults asked = record_.faults.between(unit, other);
      if (standing && reported[id(other)] == asked) continue;
      const std::uint64_t seed = scenario_.seed + stable_hash(id(unit) + '\n' + id(other));
      orders.emplace_back(unit, order::SetFaults{id(other), asked, seed});
    }
    const std::size_t links = orders.size();
    const double rate = record_.faults.clock_rate(unit);
    if (!standing || standing->clock_rate != rate)
      orders.emplace_back(unit, order::SetClockRate{rate});
    if (orders.empty()) return;
    if (standing) {
      add(DifferenceKind::faults, unit,
          links > 0 ? fmt::format("has other faults than were asked for on {} of its links", links)
                    : fmt::format("has a clock rate of {:g}, not {:g}", standing->clock_rate, rate),
          sync_advice());
    } else {
      add(DifferenceKind::first_release, unit,
          "is an agent of the first release, which does not report its faults or settings",
          ctl("restart", unit) + " replaces it")
          .remedy = Gap::Remedy::blind;
    }
    gaps_.back().orders = std::move(orders);
  }

  void compare_limits(std::size_t unit) {
    const auto& standing = readings_[unit].standing;
    const LimitChange asked = record_.faults.limits(unit);
    if ((standing ? standing->limits : LimitChange{}) == asked) return;
    add(DifferenceKind::faults, unit, "has other limits than were asked for", sync_advice())
        .orders = {{unit, order::SetLimits{asked}}};
  }

  [[nodiscard]] bool is_metered(std::size_t unit) const {
    return scenario_.plants.contains(unit) && scenario_.plants.at(unit).load;
  }
  /// Nothing if the record leaves it open, a scenario is moving it, or agents are not told it.
  [[nodiscard]] std::optional<double> asked_load_mw(std::size_t unit) const {
    if (!record_.load_mw || record_.faults_after_play || is_metered(unit) ||
        !scenario_.load.is_metered)
      return std::nullopt;
    return record_.buses.own_mw(unit, shares_[unit], *record_.load_mw);
  }
  [[nodiscard]] bool is_same_load(double one_mw, double other_mw) const {
    return std::abs(one_mw - other_mw) <=
           1e-9 * (std::abs(record_.load_mw.value_or(0)) + std::abs(other_mw));
  }

  void compare_own_load(std::size_t unit) {
    const auto asked_mw = asked_load_mw(unit);
    const AgentStatus& status = readings_[unit].status;
    const double own_mw = status.load_mw - status.adopted_mw;
    if (!asked_mw || !readings_[unit].is_running || is_same_load(own_mw, *asked_mw)) return;
    add(DifferenceKind::load, unit,
        fmt::format("knows a load of {:g} MW, not {:g}", own_mw, *asked_mw), sync_advice())
        .orders = {{unit, order::SetLoad{id(unit), *asked_mw}}};
  }

  /// Under `hold` the others take over only from a unit that is known to be gone.
  [[nodiscard]] bool is_gone(std::size_t unit) const {
    const UnitReading& reading = readings_[unit];
    const PlantReport* plant = reading.live_plant();
    return !reading.is_running &&
           (record_.state_of(unit) == UnitState::left || record_.tripped.contains(unit) ||
            (plant != nullptr ? plant->is_withdrawn()
                              : reading.has_left && reading.liveness != Liveness::answering));
  }

  /// The load of a unit that is out, where more is known of it here than the fleet may know.
  [[nodiscard]] std::optional<double> absent_load_mw(std::size_t unit, bool is_unheard_of) const {
    if (is_metered(unit)) {
      const PlantReport* plant = readings_[unit].live_plant();
      return plant != nullptr ? plant->load_mw : std::nullopt;
    }
    if (is_unheard_of && !record_.load_mw && !record_.faults_after_play)
      return shares_[unit].value_or(0) * scenario_.load.mw;
    return asked_load_mw(unit);
  }

  /// Any agent can take the load of a unit that is out, and its island's root then serves it.
  void compare_absent_loads() {
    std::map<std::uint64_t, std::size_t> stand_ins;
    double adopted_mw = 0;
    double own_mw = 0;
    bool is_rearranging = false;
    for (const std::size_t unit : deployment_.all_units()) {
      if (!readings_[unit].is_running) continue;
      const AgentStatus& status = readings_[unit].status;
      stand_ins.try_emplace(status.island, unit);
      is_rearranging = is_rearranging || status.is_rearranging;
      own_mw += status.load_mw - status.adopted_mw;
      if (std::abs(status.adopted_mw) > std::abs(adopted_mw)) adopted_mw = status.adopted_mw;
    }
    // An owner that never got into the fleet has left no trace of its load in the ledger.
    const bool is_unheard_of =
        std::all_of(stand_ins.begin(), stand_ins.end(), [&](const auto& entry) {
          const auto& standing = readings_[entry.second].standing;
          return standing && adopted_mw == 0 && is_same_load(standing->known_load_mw, own_mw);
        });
    Gap gap{{DifferenceKind::load}};
    std::vector<std::string> owners;
    double asked_mw = 0;
    bool is_known = true;
    for (const std::size_t unit : deployment_.all_units()) {
      if (readings_[unit].is_running ||
          !(shares_[unit] || is_metered(unit) || record_.buses.extra_mw.contains(unit)))
        continue;
      if (scenario_.algorithm.on_silence == OnSilence::hold && !is_gone(unit)) continue;
      const auto& standing = readings_[unit].standing;
      if (readings_[unit].liveness == Liveness::answering && standing && standing->awaits_orders)
        continue;
      const auto mw = absent_load_mw(unit, is_unheard_of);
      is_known = is_known && mw;
      if (!mw) continue;
      owners.push_back(id(unit));
      asked_mw += *mw;
      for (const auto& [island, stand_in] : stand_ins)
        gap.orders.emplace_back(stand_in, order::SetLoad{id(unit), *mw});
    }
    if (gap.orders.empty() || is_same_load(adopted_mw, asked_mw)) return;
    // Under `trip` the roots of a partition adopt one another's loads too, so the sum says nothing.
    const bool is_split = stand_ins.size() > 1 && !is_rearranging &&
                          scenario_.algorithm.on_silence == OnSilence::trip;
    if (is_split || !is_known) {
      gap.remedy = Gap::Remedy::blind;
    } else {
      gap.difference = {DifferenceKind::load, owners.front(),
                        fmt::format("the units that are out ({}) have {:g} MW of load, but the "
                                    "others serve {:g} MW for them",
                                    list_in_quotes(owners), asked_mw, adopted_mw),
                        deployment_.command("sync") + " tells them"};
      if (scenario_.algorithm.on_silence == OnSilence::hold)
        gap.difference.advice +=
            ", after a trip of those if they have not heard that they are gone";
    }
    gaps_.push_back(std::move(gap));
  }

  void compare_membership(std::size_t unit) {
    const UnitReading& reading = readings_[unit];
    const Telemetry& telemetry = *attached_.fleet().client(unit).telemetry();
    const bool is_ordered_out = reading.standing ? reading.standing->mode == Mode::dormant
                                                 : !reading.is_running && !reading.plant;
    const UnitState asked = record_.state_of(unit);
    if (record_.is_down) {
      add(DifferenceKind::member, unit, "runs, though the fleet was taken down",
          deployment_.command("down") + " stops it");
    } else if (asked != UnitState::active && !is_ordered_out && !is_being_paused(unit)) {
      add(DifferenceKind::member, unit,
          fmt::format("runs, though it was asked to {}", name_of(record_.absences.at(unit).action)),
          fmt::format("{} keeps it in, and {} puts it out", deployment_.command("up"),
                      deployment_.command("sync")));
    } else if (asked == UnitState::left && attached_.is_ramping_down(unit)) {
      add(DifferenceKind::member, unit, "is still leaving, since its plant has not stopped yet",
          "");
    } else if (asked == UnitState::active && !is_ordered_out && !reading.law.failure.empty()) {
      add(DifferenceKind::law, unit, "has left, since its law failed: " + reading.law.failure,
          ctl("restart", unit) + " starts it afresh");
    } else if (asked == UnitState::active && is_ordered_out) {
      const bool awaits = reading.standing && reading.standing->awaits_orders;
      Gap& gap = add(DifferenceKind::member, unit,
                     awaits                  ? "has started, and waits for its orders"
                     : telemetry.has_crashed ? "acts as if it had crashed"
                                             : "is leaving or has left, which was not asked for",
                     deployment_.command("up") + " brings it in");
      gap.remedy = awaits ? Gap::Remedy::needs_turn : Gap::Remedy::revives;
      gap.orders = waking_orders(unit);
    }
  }

  /// A new process knows nothing of the load, nor of who is gone for good.
  [[nodiscard]] std::vector<std::pair<std::size_t, Order>> waking_orders(std::size_t unit) const {
    std::vector<std::pair<std::size_t, Order>> orders;
    if (const auto mw = asked_load_mw(unit))
      orders.emplace_back(unit, order::SetLoad{id(unit), *mw});
    for (const std::size_t other : deployment_.all_units()) {
      if (scenario_.algorithm.on_silence == OnSilence::hold && other != unit && is_gone(other) &&
          (record_.absences.contains(other) || readings_[other].live_plant() != nullptr))
        orders.emplace_back(unit, order::DeclareTripped{id(other)});
    }
    orders.emplace_back(unit, order::SetMode{Mode::running});
    return orders;
  }

  void compare_settings(std::size_t unit) {
    const auto& standing = readings_[unit].standing;
    const AgentFiles& files = attached_.files();
    if (!standing || !files.configs[unit] || standing->settings_digest == 0 ||
        standing->settings_digest == files.digests[unit])
      return;
    add(DifferenceKind::settings, unit, "runs with other settings than its agent.toml has now",
        ctl("restart", unit) + " makes it read them");
  }

  [[nodiscard]] bool is_linked(std::size_t unit, std::size_t other) const {
    const auto& links = readings_[unit].links;
    return std::any_of(links.begin(), links.end(), [&](const LinkReport& link) {
      return link.neighbour == id(other) && (link.is_heard || link.is_listening);
    });
  }

  void check_links(std::size_t unit) {
    const StandingFaults& faults = record_.faults;
    for (const std::size_t other : attached_.plan().neighbours[unit]) {
      if (other < unit || !readings_[unit].is_running || !readings_[other].is_running ||
          (is_linked(unit, other) && is_linked(other, unit)) || is_being_paused(unit) ||
          is_being_paused(other) || faults.clock_rate(unit) != faults.clock_rate(other) ||
          !lets_links_form(faults.between(unit, other), scenario_.algorithm) ||
          !lets_links_form(faults.between(other, unit), scenario_.algorithm))
        continue;
      add(DifferenceKind::link, unit,
          fmt::format("and {} run, but are not linked", deployment_.describe(other)),
          fmt::format("can each reach the other, at {} and {}? Their logs may say more",
                      deployment_.seats[unit].contact.address,
                      deployment_.seats[other].contact.address))
          .other = other;
    }
  }

  void check_plant(std::size_t unit) {
    const auto& plant = readings_[unit].plant;
    if (!plant || plant->condition == PlantCondition::ok ||
        plant->condition == PlantCondition::not_driven)
      return;
    std::string belief;
    if (readings_[unit].is_running && plant->reach_mw && plant->measured_mw) {
      belief = fmt::format(", and counts on the {:g} MW last measured", *plant->measured_mw);
    } else if (!plant->output_mw() && plant->measured_mw) {
      belief = fmt::format(", and takes it to have tripped, from {:g} MW", *plant->measured_mw);
    }
    const bool is_unavailable = plant->condition == PlantCondition::unavailable;
    add(DifferenceKind::plant, unit,
        is_unavailable ? "has a plant that says it is unavailable"
                       : fmt::format("has a plant that fails ({}){}", plant->state, belief),
        is_unavailable ? "" : "check the device, and the unit's [[plant]] table");
  }

  Attachment& attached_;
  const Deployment& deployment_;
  const Scenario& scenario_;
  const std::vector<UnitReading>& readings_;
  const Record& record_;
  std::vector<std::optional<double>> shares_;
  std::vector<Gap> gaps_;
};

}  // namespace

std::vector<Gap> compare(Attachment& attached, const Record& record) {
  return Comparison(attached, record).gaps();
}

Difference silence_of(Attachment& attached, std::size_t unit) {
  const Deployment& deployment = attached.deployment();
  const Seat& seat = deployment.seats[unit];
  const std::string name = deployment.describe(unit);
  const std::string logs = deployment.command("logs", shell_word(seat.id));
  const std::string restart = deployment.command("ctl", "restart " + shell_word(seat.id));
  switch (attached.fleet().readings()[unit].liveness) {
    case Liveness::stopped:
      return {DifferenceKind::stopped, seat.id, name + " is stopped",
              fmt::format("{} starts it, and {} may say why", deployment.command("up"), logs)};
    case Liveness::suspended:
      return {DifferenceKind::not_answering, seat.id,
              name + " is not answering: its process is suspended",
              deployment.command("up") + " resumes it"};
    case Liveness::unreachable:
      return out_of_reach(deployment, unit, attached.launcher().last_sighting(unit));
    default:
      break;
  }
  std::string advice = fmt::format("its host may be overloaded; see {}, or try {}", logs, restart);
  if (attached.options().site.is_inside) {
    advice = "its container may be stopped, which only `merit status` on the host can tell";
  } else if (deployment.venue == Venue::compose) {
    advice = fmt::format(
        "if its container has lost its network, run `docker network connect --alias {} {}_default "
        "{}`. Else {}",
        deployment.name_of(unit), deployment.fleet, deployment.full_name_of(unit), advice);
  } else if (deployment.venue == Venue::hosts && !deployment.hosts[seat.host].is_tunnelled) {
    advice = "is that port open to this host? If only ssh is, set tunnel = true";
  }
  return {DifferenceKind::not_answering, seat.id,
          fmt::format("{} is not answering at {}", name, seat.control), advice};
}

}  // namespace merit
