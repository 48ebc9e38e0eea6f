#include "agent/app/host.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "agent/app/log.hpp"
#include "agent/wire/last_words.hpp"
#include "agent/wire/law_label.hpp"

namespace merit {
namespace {

// A flood must not keep the agent from its step.
constexpr std::size_t kMostFramesPerTick = 2048;

/// Microseconds of the wall clock, which outlasts the process. Clocks of different hosts are
/// never compared.
std::uint64_t new_incarnation(std::uint64_t last) {
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  return std::max(last + 1,
                  static_cast<std::uint64_t>(
                      std::chrono::duration_cast<std::chrono::microseconds>(now).count()));
}

}  // namespace

Host::Host(AgentConfig config, Mode mode, std::optional<double> await_s)
    : config_(std::move(config)),
      network_(config_.keys),
      listener_(network_, config_.listen),
      codec_(config_.fleet, law_label(config_.settings.algorithm)),
      meters_(silence_ticks(config_.settings.algorithm)),
      settings_digest_(settings_digest(config_)),
      mode_(mode),
      incarnation_(new_incarnation(0)) {
  listener_.admit(config_.coordinator_key);
  for (std::size_t i = 0; i < config_.contacts.size(); ++i) add_outlet(i);
  log_info(fmt::format("listening on {} with {} neighbours", config_.listen.text(), peers_.size()));
  if (config_.settings.algorithm.law)
    log_info("the law is " + law_label(config_.settings.algorithm));
  if (!config_.keys) log_warning("plain text: anyone who can reach this port can steer the unit");
  if (const auto& plant = config_.plant) {
    const AgentSettings& own = config_.settings;
    const Governing governing{own.algorithm.regulation.nominal_hz,
                              own.machine.turbine.droop.value_or(kDefaultDroop)};
    plant_.emplace(
        modbus_plant(*plant, own.generator.limits_mw(), own.algorithm.on_silence, governing),
        plant->holds_when_out);
  }
  if (await_s) {
    awaits_orders_until_ = Clock::now() + std::chrono::duration_cast<Clock::duration>(
                                              std::chrono::duration<double>(*await_s));
  }
}

void Host::add_outlet(std::size_t neighbour) {
  const AgentSettings& own = config_.settings;
  const NeighbourSettings& other = own.neighbours[neighbour];
  listener_.admit(config_.contacts[neighbour].public_key);
  peers_.push_back({key_of(other.id),
                    link_terms(own.algorithm, other.hear_weight, other.send_weight),
                    Outlet(network_, config_.contacts[neighbour], key_of(own.id),
                           link_terms(own.algorithm, other.send_weight, other.hear_weight))});
}

bool Host::follow_plant() {
  const bool is_wanted = mode_ != Mode::dormant && !is_ending_ && law_failure_.empty();
  if (!plant_) return is_wanted;
  const bool is_in = agent_ && !agent_->status().is_leaving;
  Coupling::Intent intent = is_wanted ? Coupling::Intent::run : Coupling::Intent::stand_down;
  if (has_crashed_ && !is_ending_ && config_.settings.algorithm.on_silence == OnSilence::hold)
    intent = Coupling::Intent::abandon;
  plant_->exchange(intent, is_in ? std::optional(agent_->status().setpoint_mw) : std::nullopt);
  const PlantReport& report = plant_->report();
  if (report.load_mw) {
    config_.settings.load_mw = report.load_mw;
    if (agent_) agent_->set_load(key_of(config_.settings.id), *report.load_mw);
  }
  return report.is_present && (is_wanted || (is_in && plant_->is_ramping_down()));
}

void Host::join() {
  AgentSettings& settings = config_.settings;
  // The dispatch starts from what the generator produces, so the first write does not jolt it.
  if (plant_ && plant_->report().measured_mw)
    settings.initial_mw = settings.generator.limits_mw().clamp(*plant_->report().measured_mw);
  if (plant_ && config_.plant && config_.plant->frequency)
    settings.running_mw = plant_->report().measured_mw;
  agent_.emplace(settings, incarnation_);
  if (limits_ != LimitChange{}) agent_->set_limits(limits_);
  for (const UnitKey unit : std::exchange(tripped_, {})) agent_->declare_tripped(unit);
}

void Host::fall_dormant() {
  agent_.reset();
  incarnation_ = new_incarnation(incarnation_);
  config_.settings.initial_mw = config_.settings.joining_mw();
}

std::optional<double> Host::tick(double lateness_s) {
  const double period_s = tick_period_s();
  ++counters_.ticks;
  if (lateness_s > period_s) ++counters_.late_ticks;
  lateness_.add(lateness_s);

  for (std::size_t taken = 0; taken < kMostFramesPerTick; ++taken) {
    const auto frame = listener_.receive();
    if (!frame) break;
    take(*frame);
  }
  if (is_closure_check_due()) schedule_hang_ups();
  deliver_hang_ups();
  if (const std::uint64_t refusals = listener_.refusals(); refusals > refusals_counted_) {
    counters_.rejected += refusals - std::exchange(refusals_counted_, refusals);
    diarist_.note_rejection("a stranger", "its key is not on the list");
  }
  step();
  const bool is_over = is_ending_ && !agent_ && !(plant_ && plant_->is_ramping_down());
  subscribers_.tick(
      listener_, codec_, [this](bool with_links) { return report(with_links); }, is_over);
  if (!is_over) return period_s;
  log_info(fmt::format("{}{} ticks, {} of them late; {} messages sent, {} received, {} rejected{}",
                       kCleanEndWords, counters_.ticks, counters_.late_ticks, counters_.sent,
                       counters_.received, counters_.rejected,
                       plant_ ? "; " + plant_->farewell() : ""));
  return std::nullopt;
}

void Host::step() {
  if (awaits_orders_until_ && Clock::now() >= *awaits_orders_until_) {
    log_warning("no coordinator has given orders, so the unit joins as its file says");
    obey(order::SetMode{Mode::running});
  }
  const bool belongs = follow_plant();
  const auto measurement = meters_.read(plant_ ? &plant_->report() : nullptr);
  if (belongs && !agent_) join();
  if (!agent_) return;
  if (follow_law() || !belongs) agent_->leave();
  if (measurement) agent_->measure(*measurement);
  agent_->set_held(mode_ == Mode::held);
  const auto outbox = agent_->tick();
  for (std::size_t i = 0; i < peers_.size(); ++i)
    peers_[i].outlet.send(outbox[i], codec_, tick_period_s(), counters_);
  diarist_.observe(*agent_, config_.settings);
  if (!agent_->has_left()) return;
  log_info(agent_->handed_over() ? "left, and handed the token over"
                                 : "left; no listener took the token");
  fall_dormant();
}

bool Host::follow_law() {
  const LawReport* law = agent_->law_report();
  if (law == nullptr || law->failure.empty()) return false;
  if (law_failure_.empty()) log_warning("the law has failed, so the unit leaves: " + law->failure);
  law_failure_ = law->failure;
  return true;
}

void Host::leave() {
  awaits_orders_until_.reset();
  is_ending_ = true;
}

void Host::take(const Listener::Frame& frame) {
  const Decoded decoded = codec_.decode(frame.payload);
  if (const auto* peer = std::get_if<PeerMessage>(&decoded)) {
    take_peer_message(*peer, frame);
  } else if (const auto* command = std::get_if<Command>(&decoded)) {
    const bool may_command =
        !config_.keys || (!frame.public_key.empty() && frame.public_key == config_.coordinator_key);
    may_command ? take_command(*command, frame.route)
                : reject(frame.public_key, "only the coordinator gives commands");
  } else {
    const auto* rejection = std::get_if<Rejection>(&decoded);
    reject(frame.public_key, rejection != nullptr ? rejection->cause : "agents take no telemetry");
  }
}

void Host::take_peer_message(const PeerMessage& peer, const Listener::Frame& frame) {
  const std::string_view public_key = frame.public_key;
  const auto from = find_neighbour(peer.sender);
  if (!from) return reject(public_key, "it names a sender that is not a neighbour");
  if (public_key != config_.contacts[*from].public_key)
    return reject(public_key, "it claims another unit's id");
  if (peer.terms != peers_[*from].terms) {
    ++counters_.rejected;
    return diarist_.note_rejection("unit " + config_.settings.neighbours[*from].id,
                                   why_terms_differ(peer));
  }
  ++counters_.received;
  peers_[*from].connection = frame.connection;
  peers_[*from].heard_tick = counters_.ticks;
  if (agent_) agent_->receive(*from, peer.message);
}

std::string Host::why_terms_differ(const PeerMessage& peer) const {
  const std::string own = law_label(config_.settings.algorithm).substr(0, kLongestLawLabel);
  if (peer.law == own)
    return own.empty() ? "its gains, on_silence or link weights differ from ours"
                       : "its parameters or link weights differ from ours";
  const auto name = [](std::string label) {
    std::replace_if(
        label.begin(), label.end(), [](unsigned char byte) { return byte < ' '; }, ' ');
    return label.empty() ? "distributed (dac+L∂)" : label;
  };
  return fmt::format("its law is {}, and ours is {}", name(peer.law), name(own));
}

/// Asking costs system calls, and a neighbour whose connection has closed is silent too.
bool Host::is_closure_check_due() const {
  // The closures of other connections must not pile up.
  constexpr std::uint64_t kMostTicksApart = 10;
  return counters_.ticks % kMostTicksApart == 0 ||
         std::any_of(peers_.begin(), peers_.end(),
                     [&](const Peer& peer) { return peer.heard_tick != counters_.ticks; });
}

void Host::schedule_hang_ups() {
  while (const auto connection = listener_.closed()) {
    for (Peer& peer : peers_) {
      if (peer.connection != *connection) continue;
      peer.connection = -1;
      const auto ticks = peer.outlet.shim().hang_up_ticks(tick_period_s());
      if (ticks) peer.hang_up_tick = counters_.ticks + *ticks;
    }
  }
}

void Host::deliver_hang_ups() {
  for (std::size_t i = 0; i < peers_.size(); ++i) {
    if (peers_[i].hang_up_tick != counters_.ticks) continue;
    if (agent_) agent_->hang_up(i);
  }
}

void Host::reject(std::string_view public_key, std::string_view cause) {
  ++counters_.rejected;
  std::string sender = public_key.empty() ? "an unknown sender" : "the coordinator";
  for (std::size_t i = 0; i < peers_.size() && !public_key.empty(); ++i) {
    if (config_.contacts[i].public_key == public_key)
      sender = "unit " + config_.settings.neighbours[i].id;
  }
  diarist_.note_rejection(sender, cause);
}

std::optional<std::size_t> Host::find_neighbour(UnitKey key) const {
  const auto found =
      std::find_if(peers_.begin(), peers_.end(), [&](const Peer& peer) { return peer.key == key; });
  return found != peers_.end() ? std::optional(static_cast<std::size_t>(found - peers_.begin()))
                               : std::nullopt;
}

StandingOrders Host::standing_orders() const {
  StandingOrders standing{.mode = is_ending_ ? Mode::dormant : mode_,
                          .awaits_orders = awaits_orders_until_.has_value(),
                          .clock_rate = clock_rate_,
                          .settings_digest = settings_digest_,
                          .known_load_mw = agent_ ? agent_->known_load_mw() : 0,
                          .limits = limits_};
  for (std::size_t i = 0; i < peers_.size(); ++i) {
    const std::string& id = standing.neighbours.emplace_back(config_.settings.neighbours[i].id);
    const LinkFaults& faults = peers_[i].outlet.shim().faults();
    if (faults != LinkFaults{}) standing.faults.push_back({id, faults});
  }
  return standing;
}

Telemetry Host::report(bool with_links) const {
  const AgentSettings& settings = config_.settings;
  Telemetry telemetry{.unit = settings.id,
                      .incarnation = incarnation_,
                      .mode = agent_ ? mode_ : Mode::dormant,
                      .counters = counters_};
  if (plant_) telemetry.plant = plant_->report();
  // A unit that was ordered out is in the fleet until its plant has stopped.
  if (agent_ && plant_ && plant_->is_ramping_down()) telemetry.mode = Mode::running;
  if (with_links) telemetry.standing = standing_orders();
  telemetry.has_crashed = has_crashed_;
  telemetry.counters.lateness_p99_s = lateness_.p99_s();
  telemetry.status.is_leaving = is_ending_;
  telemetry.law.failure = law_failure_;
  telemetry.measured = meters_.heard();
  if (!agent_) return telemetry;
  if (const LawReport* law = agent_->law_report()) telemetry.law = *law;
  telemetry.status = agent_->status();
  agent_->report_lines(telemetry.line_prices);
  for (std::size_t i = 0; with_links && i < peers_.size(); ++i) {
    const Neighbour& neighbour = agent_->neighbours()[i];
    telemetry.links.push_back(
        {settings.neighbours[i].id, neighbour.is_heard(), neighbour.is_listening(),
         neighbour.delay_ticks() * settings.algorithm.tick_s, neighbour.has_left()});
  }
  return telemetry;
}

}  // namespace merit
