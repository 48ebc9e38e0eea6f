#include "agent/law/plugin/plugin_law.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace merit {
namespace {

constexpr std::size_t kLongestRecordName = 64;
constexpr std::size_t kLongestCause = 400;

bool can_be_sent(double number) {
  return std::abs(number) <= kLargestSent;
}

/// For a law that reads a list which is not there: it then fails by name, and does not crash.
const double* no_list() {
  static const std::vector<double> none(MERIT_MOST_NUMBERS, NAN);
  return none.data();
}

bool is_control(char letter) {
  return static_cast<unsigned char>(letter) < ' ' || letter == '\x7f';
}

/// A log has a line an entry, and telemetry a limit of size.
std::string one_line(std::string text) {
  std::replace_if(text.begin(), text.end(), is_control, ' ');
  if (text.size() <= kLongestCause) return text;
  std::size_t end = kLongestCause;
  while (end > 0 && (static_cast<unsigned char>(text[end]) & 0xC0U) == 0x80U) --end;
  return text.substr(0, end) + "…";
}

std::string not_finite(std::string_view verb, double number) {
  if (!std::isfinite(number))
    return fmt::format("it {} {}, which is not a finite number", verb, std::abs(number));
  return fmt::format("it {} {:.3g}, so it has diverged; the limit is {:g}", verb, number,
                     kLargestSent);
}

}  // namespace

PluginLaw::PluginLaw(const AgentSettings& settings)
    : unit_(settings), entry_(*settings.algorithm.law->entry), setpoint_mw_(settings.initial_mw) {
  tick_.law = this;
  tick_.seconds = settings.algorithm.tick_s;
  tick_.units = 1;
  tick_.nominal_hz = settings.algorithm.regulation.nominal_hz;
  tick_.send = [](const merit_tick* tick, const merit_neighbour* to, const double* values,
                  std::size_t count) { return of(tick).send(to, values, count); };
  tick_.record = [](const merit_tick* tick, const char* name, double value) {
    return of(tick).record(name != nullptr ? name : "", value);
  };
  tick_.offer_token = [](const merit_tick* tick, double token) {
    return of(tick).offer_token(token);
  };
  for (const NeighbourSettings& neighbour : settings.neighbours) add_neighbour(neighbour);

  instance_ = entry_.create(&entry_, unit_.view());
  if (instance_ == nullptr) object("it made no instance");
  note_failure();
}

PluginLaw::~PluginLaw() {
  if (instance_ != nullptr) entry_.destroy(instance_);
}

void PluginLaw::add_neighbour(const NeighbourSettings& settings) {
  Tie& tie = ties_.emplace_back();
  tie.name = settings.id;
  tie.id = tie.name.c_str();
  tie.values = no_list();
  tie.hear_weight = settings.hear_weight;
  tie.send_weight = settings.send_weight;
  neighbours_.push_back(&tie);
  tick_.neighbours = neighbours_.data();
  tick_.neighbour_count = neighbours_.size();
}

void PluginLaw::use_links(std::size_t neighbour, bool from, bool to) {
  Tie& tie = ties_[neighbour];
  if ((from && !tie.is_speaker) || (to && !tie.is_listener)) tie.has_joined = true;
  if ((!from && tie.is_speaker) || (!to && tie.is_listener)) tie.has_gone = true;
  tie.is_speaker = from;
  tie.is_listener = to;
  if (!to) tie.said.is_sent = false;
  if (from) return;
  tie.is_heard = tie.is_fresh = false;
  tie.value_count = 0;
  tie.values = no_list();
}

void PluginLaw::hear(std::size_t neighbour, const LawValues& /*values*/, const LawList& list) {
  Tie& tie = ties_[neighbour];
  if (!list.is_sent || !tie.is_speaker) return;
  tie.heard = list.numbers;
  tie.values = tie.heard.empty() ? no_list() : tie.heard.data();
  tie.value_count = tie.heard.size();
  tie.is_heard = tie.is_fresh = true;
  tie.age = 0;
}

void PluginLaw::step(const LawTick& tick) {
  for (Tie& tie : ties_) tie.said.is_sent = false;
  if (tick.is_held || tick.is_joining || !report_.failure.empty()) return;

  const Generator& generator = unit_.generator();
  ++tick_.number;
  tick_.load_mw =
      tick.load_mw - tick.shed_mw + generator.loss_mw()(generator.limits_mw().clamp(setpoint_mw_));
  tick_.lateness = tick.staleness_ticks;
  tick_.frequency_hz = tick.measured->frequency_hz.value_or(NAN);
  tick_.output_mw = tick.measured->output_mw.value_or(NAN);
  tick_.available_mw = tick.measured->available_mw.value_or(NAN);
  tick_.energy_mwh = tick.measured->energy_mwh.value_or(NAN);
  tick_.trim_mw = tick.trim_mw;
  const double wanted_mw = entry_.step(instance_, &tick_);
  if (!std::isfinite(wanted_mw)) object(not_finite("returned", wanted_mw));
  note_failure();
  if (report_.failure.empty()) setpoint_mw_ = wanted_mw;

  tick_.token = 0;
  for (Tie& tie : ties_) {
    tie.is_fresh = tie.has_joined = tie.has_gone = false;
    ++tie.age;
  }
}

void PluginLaw::say(std::size_t neighbour, LawValues& /*values*/, LawList& list) const {
  const LawList& said = ties_[neighbour].said;
  list.is_sent = said.is_sent && report_.failure.empty();
  if (list.is_sent) list.numbers = said.numbers;
}

LawReading PluginLaw::reading() const {
  const double p_mw = unit_.generator().limits_mw().clamp(setpoint_mw_);
  return {.p_mw = p_mw,
          .price = price_ ? *price_ : unit_.generator().cost().marginal(p_mw).middle(),
          .h = tick_.number > 0 && report_.failure.empty() ? 1.0 : 0.0};
}

const char* PluginLaw::send(const merit_neighbour* to, const double* values, std::size_t count) {
  if (count > MERIT_MOST_NUMBERS)
    return object(
        fmt::format("it sent {} numbers, and the limit is {}", count, MERIT_MOST_NUMBERS));
  if (const double* bad = std::find_if_not(values, values + count, can_be_sent);
      bad != values + count)
    return object(not_finite("sent", *bad));
  for (Tie& tie : ties_) {
    if (!tie.is_listener || (to != nullptr && to != &tie)) continue;
    tie.said.is_sent = true;
    tie.said.numbers.assign(values, values + count);
  }
  return nullptr;
}

const char* PluginLaw::record(std::string_view name, double value) {
  if (name == "price") {
    if (!can_be_sent(value)) return object(not_finite("recorded a price of", value));
    price_ = value;
    return nullptr;
  }
  std::vector<Recorded>& records = report_.records;
  auto found = std::find_if(records.begin(), records.end(),
                            [&](const Recorded& one) { return one.name == name; });
  if (found == records.end()) {
    if (name == "t" || name == "unit" || name == "setpoint_mw")
      return object(fmt::format("it recorded '{}', which states.csv has already", name));
    if (name.empty() || name.size() > kLongestRecordName ||
        std::any_of(name.begin(), name.end(), is_control))
      return object(
          fmt::format("a record's name must be 1 to {} bytes of text", kLongestRecordName));
    if (records.size() == MERIT_MOST_RECORDS)
      return object(fmt::format("it recorded more than {} names", MERIT_MOST_RECORDS));
    found = records.insert(records.end(), {std::string(name)});
  }
  found->value = can_be_sent(value) ? value : NAN;
  return nullptr;
}

const char* PluginLaw::offer_token(double token) {
  if (!can_be_sent(token)) return object(not_finite("offered a token of", token));
  offered_token_ = token;
  return nullptr;
}

const char* PluginLaw::object(std::string cause) {
  if (objection_.empty()) objection_ = std::move(cause);
  return objection_.c_str();
}

void PluginLaw::note_failure() {
  if (!unit_.fault() && objection_.empty()) return;
  LawFault fault = unit_.fault().value_or(LawFault{.cause = objection_});
  const LawChoice& choice = unit_.choice();
  // A baseline's source is of no use to whoever runs it.
  if (!choice.file) fault = {choice.name, 0, fault.cause};
  if (fault.file.empty()) fault.file = choice.file->path;
  report_.failure = fmt::format("{}{}: unit '{}' at tick {}: {}", one_line(fault.file),
                                fault.line > 0 ? fmt::format(":{}", fault.line) : "",
                                unit_.view()->id, tick_.number, one_line(fault.cause));
}

}  // namespace merit
