#include "coordinator/operation/stopping.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "coordinator/deployment/agent_files.hpp"
#include "coordinator/deployment/locks.hpp"
#include "coordinator/deployment/record_store.hpp"
#include "coordinator/fleet/agent_client.hpp"
#include "coordinator/system/interrupt.hpp"

namespace merit {
namespace {

constexpr std::chrono::seconds kTurnPatience{45};

struct Leaver {
  bool has_plant = false;
  bool holds_when_out = false;
  double patience_s = leave_seconds({});
};

Leaver leaver_of(const Deployment& deployment, std::size_t unit) {
  // An agent gives up on a device that comes no nearer, so these only catch one that hangs.
  constexpr double kSlowDeviceSeconds = 600;
  Leaver leaver;
  try {
    const AgentConfig config = read_agent_file(deployment, unit);
    leaver.patience_s = leave_seconds(config.settings.algorithm);
    if (!config.plant) return leaver;
    leaver.holds_when_out = config.plant->holds_when_out;
    const Interval limits = config.settings.generator.limits_mw();
    leaver.patience_s += config.plant->patience_s + 3 * std::max(limits.high, -limits.low) /
                                                        config.plant->ramp_mw_per_s.value_or(1e30);
  } catch (const InputError&) {
    const auto text = content_if_any(deployment.agent_folder(unit) / "agent.toml");
    if (text.value_or("").find("[plant]") == std::string::npos) return leaver;
  }
  return {true, leaver.holds_when_out, leaver.patience_s + kSlowDeviceSeconds};
}

bool has_process(const Sighting& seen) {
  return seen.state == ProcessState::running || seen.state == ProcessState::suspended;
}

class Stopper {
 public:
  Stopper(const Deployment& deployment, Site& site) : deployment_(deployment), site_(site) {}

  /// `was_down` if those that had stopped before were told of then.
  void stop(const Units& units, bool was_down) {
    const Survey before = site_.act(Act::look, units);
    for (const std::size_t unit : units) leavers_[unit] = leaver_of(deployment_, unit);
    Units running = take_in(before);
    if (!running.empty()) running = take_in(site_.act(Act::leave, running));
    await(std::move(running));
    Units with_plants;
    for (const std::size_t unit : units) {
      if (leavers_[unit].has_plant && last_[unit].state == ProcessState::stopped)
        with_plants.push_back(unit);
    }
    if (with_plants.empty()) return;
    auto logs = site_.logs(with_plants, 1);
    for (const std::size_t unit : with_plants) {
      const auto log = logs.find(unit);
      const std::string line(log != logs.end() ? trimmed(log->second) : "?");
      aftermath.judge_plant(deployment_, unit, PlantFate::by_last_words(line),
                            was_down && !has_process(before.at(unit)));
    }
  }

  /// Agents that were started by hand, or whose process id is lost, still take an order.
  void stop_foreign(bool was_down) {
    Units units;
    for (const auto& [unit, seen] : last_) {
      if (seen.state == ProcessState::foreign) units.push_back(unit);
    }
    if (units.empty()) return;
    const Roster roster = site_.roster();
    const Network network(roster.keys);
    Codec codec(roster.fleet);
    std::map<std::size_t, AgentClient> clients;
    for (const std::size_t unit : units) {
      if (!roster.keys && !roster.contacts[unit].public_key.empty()) continue;
      clients.try_emplace(unit, network, roster.contacts[unit], 1)
          .first->second.order(order::Leave{});
    }
    const auto began = Clock::now();
    const auto have_ended = [&] {
      const std::chrono::duration<double> waited = Clock::now() - began;
      bool is_over = true;
      for (auto& [unit, client] : clients) {
        client.poll(codec);
        const double quiet_s = std::chrono::duration<double>(client.silence()).count();
        const double patience_s = (client.telemetry() ? 1 : 3) + site_.login_time().count();
        is_over = is_over && (quiet_s > patience_s || waited.count() > leavers_[unit].patience_s);
      }
      return is_over;
    };
    wait_until(have_ended, std::chrono::hours(24), std::chrono::milliseconds(10));
    for (const auto& [unit, seen] : site_.act(Act::look, units)) {
      last_[unit] = seen;
      const auto client = clients.find(unit);
      if (client != clients.end()) {
        judge_foreign(unit, client->second.telemetry(), was_down);
      } else if (seen.state != ProcessState::stopped) {
        fail(DifferenceKind::member, unit,
             "may have been started by hand, and cannot be told to leave without coordinator.key",
             "stop what listens at " + deployment_.seats[unit].control);
      }
    }
  }

  void remove_stopped() {
    Units units;
    for (const auto& [unit, seen] : last_) {
      if (seen.state != ProcessState::unreachable && !has_process(seen)) units.push_back(unit);
    }
    if (units.empty()) return;
    for (const auto& [unit, seen] : site_.act(Act::remove, units)) {
      if (seen.trouble.empty()) continue;
      return fail(DifferenceKind::error, unit, "stopped, but was not removed: " + seen.trouble,
                  again());
    }
  }

  Aftermath aftermath;

 private:
  [[nodiscard]] std::string again() const {
    return "run " + deployment_.command("down") + " again";
  }

  void fail(DifferenceKind kind, std::size_t unit, std::string_view what, std::string advice) {
    aftermath.left_running.push_back({kind, deployment_.seats[unit].id,
                                      fmt::format("{} {}", deployment_.describe(unit), what),
                                      std::move(advice)});
  }

  /// Returns the units that are still to be waited for.
  Units take_in(const Survey& survey) {
    Units running;
    for (const auto& [unit, seen] : survey) {
      last_[unit] = seen;
      if (seen.state == ProcessState::unreachable) {
        aftermath.left_running.push_back(out_of_reach(deployment_, unit, seen));
      } else if (has_process(seen) && !seen.trouble.empty()) {
        fail(DifferenceKind::member, unit, "still runs: " + seen.trouble,
             "try again as the user who started it");
      } else if (has_process(seen)) {
        running.push_back(unit);
      }
    }
    return running;
  }

  void await(Units running) {
    const auto began = Clock::now();
    for (unsigned round = 0; !running.empty() && !is_interrupted(); ++round) {
      running = take_in(site_.act(Act::await_end, running));
      const double waited_s = std::chrono::duration<double>(Clock::now() - began).count();
      const auto late = std::stable_partition(
          running.begin(), running.end(),
          [&](std::size_t unit) { return waited_s < leavers_[unit].patience_s; });
      kill({late, running.end()});
      running.erase(late, running.end());
      for (const std::size_t unit : running) {
        if (round == 0 && leavers_[unit].has_plant)
          fmt::print(stderr, "waiting for the plant of {} to stop\n", deployment_.describe(unit));
      }
    }
    for (const std::size_t unit : running)
      aftermath.left_running.push_back(still_leaving(deployment_, unit));
  }

  void kill(const Units& units) {
    if (units.empty()) return;
    for (const std::size_t unit : units)
      aftermath.notices.push_back(deployment_.describe(unit) + " did not leave, and was killed");
    for (const std::size_t unit : take_in(site_.act(Act::kill, units)))
      fail(DifferenceKind::member, unit, "still runs, even after SIGKILL", "look at its host");
  }

  void judge_foreign(std::size_t unit, const std::optional<Telemetry>& last_word,
                     bool is_old_news) {
    const std::string& control = deployment_.seats[unit].control;
    if (!last_word && last_[unit].state == ProcessState::stopped) return;
    if (!last_word && !is_old_news) {
      fail(DifferenceKind::not_answering, unit,
           fmt::format("may still run: something has its port, {}, and does not answer", control),
           "stop it if it is this unit's agent, and in any case " + again());
    } else if (!last_word) {
      aftermath.notices.push_back(
          fmt::format("something that does not answer as {} has its port, {}, and was left alone",
                      deployment_.describe(unit), control));
    } else if (last_[unit].state != ProcessState::stopped) {
      fail(DifferenceKind::member, unit, "was started by hand, and still runs at " + control,
           "stop it where it was started");
    } else {
      aftermath.judge_plant(deployment_, unit,
                            PlantFate::by_report(*last_word, leavers_[unit].holds_when_out));
    }
  }

  const Deployment& deployment_;
  Site& site_;
  std::map<std::size_t, Leaver> leavers_;
  Survey last_;
};

}  // namespace

double leave_seconds(const Algorithm& algorithm) {
  return 30 + 40 * algorithm.tick_s;
}

Difference still_leaving(const Deployment& deployment, std::size_t unit) {
  return {DifferenceKind::member, deployment.seats[unit].id,
          deployment.describe(unit) + " was told to leave, but still runs",
          deployment.command("status") + " shows when it has stopped"};
}

void Aftermath::judge_plant(const Deployment& deployment, std::size_t unit, const PlantFate& fate,
                            bool is_old_news) {
  if (fate.kind == PlantFate::Kind::stopped) return;
  const std::string what = deployment.describe(unit) + " " + fate.what;
  if (fate.kind != PlantFate::Kind::left_running || is_old_news) return notices.push_back(what);
  left_running.push_back(
      {DifferenceKind::plant, deployment.seats[unit].id, what,
       fmt::format("stop the device by hand, or once it can be driven run {} and then {}",
                   deployment.command("up"), deployment.command("down"))});
}

Aftermath stop_agents(const Deployment& deployment, Site& site, const Units& units,
                      Removal removal) {
  Stopper stopper(deployment, site);
  stopper.stop(units, false);
  if (removal == Removal::remove) stopper.remove_stopped();
  return std::move(stopper.aftermath);
}

Aftermath take_down(const std::filesystem::path& folder, bool adopts,
                    std::optional<FileLock>& turn) {
  Deployment deployment = Deployment::open_layout(folder);
  if (const auto owner = adopts ? std::nullopt : site_of(deployment)->other_owner())
    throw NotOwner(deployment, *owner);
  Notices notices;
  bool was_down = false;
  try {
    was_down = is_recorded_as_down(folder);
    // Commands at work see this and give up, and so the turn comes soon.
    record_as_down(folder);
    turn = try_turn(folder, kTurnPatience);
    record_as_down(folder);
    const auto has_play_ended = [&] { return !is_claimed(folder, kPlayClaim); };
    if (!turn || !wait_until(has_play_ended, kTurnPatience, std::chrono::milliseconds(10)))
      notices.emplace_back("another command is still at work here, and may start agents again");
  } catch (const std::runtime_error& error) {
    notices.push_back(fmt::format("the record still has what was asked: {}", error.what()));
  }
  // A unit may have been added meanwhile.
  deployment = Deployment::open_layout(folder);
  const auto site = site_of(deployment);
  Stopper stopper(deployment, *site);
  stopper.aftermath.notices = std::move(notices);
  stopper.stop(deployment.all_units(), was_down);
  stopper.stop_foreign(was_down);
  stopper.remove_stopped();
  return std::move(stopper.aftermath);
}

}  // namespace merit
