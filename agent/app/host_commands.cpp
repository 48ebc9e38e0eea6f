// What the agent does on the coordinator's orders.
#include <utility>

#include "agent/app/host.hpp"
#include "agent/app/log.hpp"
#include "agent/config/input_error.hpp"

namespace merit {
namespace {

constexpr const char* kFaultsNotAllowed = "this agent's file does not say allow_faults = true";

}  // namespace

void Host::take_command(const Command& command, std::string_view route) {
  std::string refusal = std::visit(
      [&]<typename Kind>(const Kind& order) {
        if constexpr (std::is_same_v<Kind, order::Subscribe>) {
          return obey(order, route);
        } else {
          return obey(order);
        }
      },
      command.order);
  if (!refusal.empty()) diarist_.note_rejection("the coordinator", refusal);
  // These may come at every tick, and change nothing that the longer report holds.
  const bool with_links = !std::holds_alternative<order::SetLoad>(command.order) &&
                          !std::holds_alternative<order::Measure>(command.order);
  if (command.number != 0)
    subscribers_.confirm(route, command.number, std::move(refusal), with_links);
}

std::string Host::obey(const order::Subscribe& order, std::string_view route) {
  subscribers_.renew(route, order.every_ticks);
  return {};
}

std::string Host::obey(const order::SetMode& order) {
  if (is_ending_) return "the agent is leaving";
  if (std::exchange(mode_, order.mode) == Mode::dormant) law_failure_.clear();
  awaits_orders_until_.reset();
  has_crashed_ = false;
  return {};
}

std::string Host::obey(const order::SetLoad& order) {
  if (order.unit == config_.settings.id) {
    if (config_.plant && config_.plant->load) return "its load is read from its plant";
    config_.settings.load_mw = order.mw;
  }
  if (agent_) agent_->set_load(key_of(order.unit), order.mw);
  return {};
}

std::string Host::obey(const order::Measure& order) {
  meters_.take(order);
  return {};
}

std::string Host::obey(const order::SetLimits& order) {
  const Generator& generator = config_.settings.generator;
  const Interval own_mw = generator.limits_mw();
  const Interval limits_mw = order.limits.over(own_mw);
  if (config_.plant && own_mw.clamp(limits_mw) != limits_mw)
    return "a unit with a plant cannot go beyond the limits in its file";
  if (!generator.cost().is_convex_over(limits_mw))
    return "its cost is not convex within those limits";
  limits_ = order.limits;
  if (agent_) agent_->set_limits(limits_);
  return {};
}

std::string Host::obey(const order::Leave& /*order*/) {
  leave();
  return {};
}

std::string Host::obey(const order::Crash& order) {
  if (!config_.allows_faults) return kFaultsNotAllowed;
  log_warning("told to act as if crashed");
  mode_ = Mode::dormant;
  awaits_orders_until_.reset();
  has_crashed_ = true;
  fall_dormant();
  for (Peer& peer : peers_) {
    if (order.hangs_up) peer.outlet.hang_up();
  }
  return {};
}

std::string Host::obey(const order::DeclareTripped& order) {
  log_info("told that unit " + in_quotes(order.unit) + " has tripped");
  if (agent_) {
    agent_->declare_tripped(key_of(order.unit));
  } else if (awaits_orders_until_) {
    tripped_.push_back(key_of(order.unit));
  }
  return {};
}

std::string Host::obey(const order::SetFaults& order) {
  if (!config_.allows_faults && order.faults != LinkFaults{}) return kFaultsNotAllowed;
  const auto neighbour = find_neighbour(key_of(order.neighbour));
  if (!neighbour) return "the faults are for a unit that is not a neighbour";
  peers_[*neighbour].outlet.set_faults(order.faults, order.seed);
  return {};
}

std::string Host::obey(const order::SetClockRate& order) {
  if (!config_.allows_faults && order.rate != 1) return kFaultsNotAllowed;
  clock_rate_ = order.rate;
  return {};
}

std::string Host::obey(const order::AddNeighbour& order) {
  const auto& [settings, contact] = order;
  if (find_neighbour(key_of(settings.id))) return {};  // A repeated command changes nothing.
  const bool has_key = config_.keys ? is_key(contact.public_key) : contact.public_key.empty();
  if (settings.id.empty() || settings.id == config_.settings.id ||
      !Address::parse(contact.address) || !has_key) {
    return "a new neighbour needs its own id, an address and a key";
  }
  config_.settings.neighbours.push_back(settings);
  config_.contacts.push_back(contact);
  add_outlet(peers_.size());
  if (agent_) agent_->add_neighbour(settings);
  log_info("added unit " + in_quotes(settings.id) + " as a neighbour");
  return {};
}

}  // namespace merit
