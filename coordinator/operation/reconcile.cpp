#include "coordinator/operation/reconcile.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "coordinator/deployment/locks.hpp"
#include "coordinator/system/interrupt.hpp"

namespace merit {
namespace {

// An order is lost if its connection is.
constexpr std::chrono::milliseconds kRepeatAfter{500};

class Reconciler {
 public:
  Reconciler(Attachment& attached, const Goal& goal)
      : attached_(attached), fleet_(attached.fleet()), goal_(goal) {}

  std::vector<Gap> run() {
    for (const std::size_t unit : attached_.deployment().all_units())
      fleet_.client(unit).forget_refusal();
    wait_until([&] { return step(); }, attached_.patience() + goal_.extra_patience,
               std::chrono::milliseconds(10 + fleet_.readings().size() / 2));
    return std::move(open_);
  }

 private:
  using Key = std::pair<std::size_t, DifferenceKind>;

  [[nodiscard]] bool may_send(const Gap& gap) const {
    if (gap.remedy == Gap::Remedy::needs_turn) return goal_.has_turn;
    return gap.remedy != Gap::Remedy::revives || goal_.revived.contains(*gap.unit);
  }

  [[nodiscard]] bool is_confirmed(const Gap& gap) const {
    return std::all_of(gap.orders.begin(), gap.orders.end(), [&](const auto& entry) {
      return fleet_.client(entry.first).has_confirmed_all();
    });
  }

  /// Returns false while the gap's orders are on their way.
  bool send(const Gap& gap) {
    const Key key{gap.unit.value_or(kUnreachable), gap.difference.kind};
    const auto sent = sent_at_.find(key);
    const bool is_done = sent != sent_at_.end() && is_confirmed(gap);
    if (is_done && gap.remedy == Gap::Remedy::blind) return true;
    // One unit can have several gaps of a kind, which go out together.
    if (sent == sent_at_.end() || sent->second == now_ || now_ > sent->second + kRepeatAfter) {
      sent_at_[key] = now_;
      for (const auto& [unit, order] : gap.orders) fleet_.client(unit).order(order);
    }
    return is_done;
  }

  /// Returns true once there is nothing more to wait for.
  bool step() {
    fleet_.poll();
    const Record& record = attached_.store().read();
    if (record.is_down) throw Failure("the fleet was taken down meanwhile", {});
    now_ = Clock::now();
    open_.clear();
    bool is_all_sent = true;
    bool was_refused = false;
    for (Gap& gap : compare(attached_, record)) {
      const bool is_sendable = !gap.orders.empty() && may_send(gap);
      if (!is_sendable && !gap.orders.empty()) gap.orders.clear();
      const bool is_sent = !is_sendable || send(gap);
      is_all_sent = is_all_sent && is_sent;
      if (!goal_.matters(gap)) continue;
      const std::string refusal = gap.unit ? fleet_.client(*gap.unit).refusal() : "";
      if (is_sendable && !refusal.empty()) {
        gap.difference.advice = "it refused the order: " + refusal;
        was_refused = true;
      } else if (gap.remedy == Gap::Remedy::blind && is_sent) {
        continue;
      } else if (gap.difference.what.empty()) {
        gap.difference.what = "the agents did not confirm their orders";
      }
      open_.push_back(std::move(gap));
    }
    fleet_.poll();
    return was_refused || (open_.empty() && is_all_sent);
  }

  Attachment& attached_;
  LiveFleet& fleet_;
  const Goal& goal_;
  Clock::time_point now_;
  std::map<Key, Clock::time_point> sent_at_;
  std::vector<Gap> open_;
};

}  // namespace

std::vector<Gap> close_gaps(Attachment& attached, const Goal& goal) {
  return Reconciler(attached, goal).run();
}

Differences tidy_up(Attachment& attached) {
  const Deployment& deployment = attached.deployment();
  const auto is_abandoned = [&](const Record& record) {
    return record.faults_after_play && !is_claimed(deployment.folder, kPlayClaim);
  };
  const auto is_due = [&](const Record& record, std::size_t unit) {
    return record.state_of(unit) == UnitState::paused &&
           !is_claimed(deployment.folder, deployment.name_of(unit));
  };
  const Record& before = attached.store().read();
  Units due;
  for (const auto& [unit, event] : before.absences) {
    if (is_due(before, unit) && !attached.options().site.is_inside) due.push_back(unit);
  }
  if (due.empty() && !is_abandoned(before)) return {};

  Differences failures;
  const Survey survey = attached.launcher().act(Act::resume, due);
  attached.store().edit([&](Record& record) {
    if (is_abandoned(record)) record.faults = *std::exchange(record.faults_after_play, {});
    for (const auto& [unit, seen] : survey) {
      if (!seen.trouble.empty()) {
        failures.push_back({DifferenceKind::unreachable, deployment.seats[unit].id,
                            deployment.describe(unit) + " could not be resumed: " + seen.trouble,
                            deployment.command("sync") + " tries again"});
      } else if (is_due(record, unit)) {
        record.absences.erase(unit);
      }
    }
  });
  return failures;
}

void forget_ended_trips(Attachment& attached) {
  if (attached.store().read().tripped.empty()) return;
  attached.store().edit([&](Record& record) { record = attached.without_ended_trips(record); });
}

Differences differences_in(const std::vector<Gap>& gaps) {
  Differences differences;
  for (const Gap& gap : gaps) {
    if (!gap.difference.what.empty()) differences.push_back(gap.difference);
  }
  return differences;
}

Differences differences_of(Attachment& attached) {
  Differences differences = differences_in(compare(attached, attached.store().read()));
  for (Difference& plant : attached.plants_left_on()) differences.push_back(std::move(plant));
  return differences;
}

std::string no_agent_text(const Deployment& deployment) {
  return "no agent answers; " + deployment.command("up") + " starts them";
}

void require_agents(Attachment& attached, const Event* event) {
  attached.require_ownership();
  tidy_up(attached);
  const bool is_down = attached.store().read().is_down;
  if (is_down) attached.look_again(attached.deployment().all_units());
  attached.greet();
  if (is_interrupted()) throw Failure("interrupted before anything was done", {});
  const Deployment& deployment = attached.deployment();
  for (const std::size_t unit : is_down ? deployment.all_units() : Units()) {
    if (!attached.is_ramping_down(unit)) continue;
    throw Failure(fmt::format("the fleet is being taken down; {} waits for that, and {} undoes it",
                              deployment.command("down"), deployment.command("up")),
                  {});
  }
  const bool starts_one =
      event != nullptr && is_one_of(event->action, {Action::join, Action::restart});
  if (attached.has_agents() || (starts_one && !is_down)) return;
  Differences causes = differences_of(attached);
  std::erase_if(causes, [](const Difference& one) { return one.kind == DifferenceKind::stopped; });
  throw Failure(no_agent_text(deployment), causes);
}

}  // namespace merit
