#include "agent/wire/fields.hpp"

namespace merit {
namespace {

constexpr double kMostTicks = 1e12;
constexpr std::uint64_t kMostHops = 1'000'000;
constexpr double kLargestBound = 1e21;

void write_landmark(const Landmark& landmark, wire::Landmark& out) {
  out.set_unit(landmark.unit);
  out.set_hops(landmark.hops);
  out.set_lag_ticks(landmark.lag_ticks);
}

Landmark read_landmark(const wire::Landmark& in, RangeCheck& check) {
  check.count(in.hops(), kMostHops);
  return {in.unit(), in.hops(), check(in.lag_ticks(), 0, kMostTicks)};
}

void write_roll_call(const RollCallView& view, wire::RollCall& out) {
  out.set_round(view.round);
  write_landmark(view.upstream, *out.mutable_upstream());
  write_landmark(view.downstream, *out.mutable_downstream());
  out.set_centre_w(view.centre_w);
  out.set_span_ticks(view.span_ticks);
  out.set_delay_ticks(view.delay_ticks);
  out.set_depth(view.depth);
  out.set_is_holding(view.is_holding);
  out.set_lowest_marginal(view.bounds.lowest_marginal);
  out.set_highest_marginal(view.bounds.highest_marginal);
  out.set_widest_range_mw(view.bounds.widest_range_mw);
  out.set_heaviest_degree(view.bounds.heaviest_degree);
}

RollCallView read_roll_call(const wire::RollCall& in, RangeCheck& check) {
  check.count(in.depth(), kMostHops);
  return {.round = check.count(in.round()),
          .upstream = read_landmark(in.upstream(), check),
          .downstream = read_landmark(in.downstream(), check),
          .centre_w = check(in.centre_w()),
          .span_ticks = check(in.span_ticks(), 0, kMostTicks),
          .delay_ticks = check(in.delay_ticks(), 0, kMostTicks),
          .depth = in.depth(),
          .is_holding = in.is_holding(),
          .bounds = {check(in.lowest_marginal(), -kLargestBound, kLargestBound),
                     check(in.highest_marginal(), -kLargestBound, kLargestBound),
                     check(in.widest_range_mw(), 0, kLargestBound),
                     check(in.heaviest_degree(), 0, kLargestBound)}};
}

void write_entry(const LedgerEntry& entry, wire::LedgerEntry& out) {
  out.set_unit(entry.unit);
  out.set_load_version(entry.load.version);
  out.set_load_mw(entry.load.mw);
  out.set_presence_version(entry.presence.version);
  out.set_gone(entry.presence.gone);
  out.set_incarnation(entry.presence.incarnation);
  out.set_round(entry.presence.round);
  out.set_upstream(entry.presence.island.upstream);
  out.set_downstream(entry.presence.island.downstream);
}

LedgerEntry read_entry(const wire::LedgerEntry& in, RangeCheck& check) {
  return {in.unit(),
          {check.count(in.load_version()), check(in.load_mw(), -kLargestBound, kLargestBound)},
          {check.count(in.presence_version()),
           in.gone(),
           in.incarnation(),
           in.round(),
           {in.upstream(), in.downstream()}}};
}

}  // namespace

void write_peer(const Message& message, wire::Peer& peer) {
  peer.set_incarnation(message.incarnation);
  peer.set_sequence(message.sequence);
  peer.set_echo_incarnation(message.echo_incarnation);
  peer.set_echo_sequence(message.echo_sequence);
  peer.set_link(static_cast<wire::LinkPhase>(message.link));
  peer.set_hearing(message.hearing);
  if (message.link != LinkPhase::absent) {
    peer.set_zeta(message.zeta);
    peer.set_z(message.z);
    peer.set_w(message.w);
  }
  peer.set_roll_call_echo(message.roll_call_echo);
  peer.set_ledger_echo(message.ledger_echo);
  if (message.roll_call) {
    wire::RollCall& roll_call = *peer.mutable_roll_call();
    roll_call.set_number(message.roll_call_number);
    roll_call.set_age_ticks(message.round_age_ticks);
    write_roll_call(*message.roll_call, roll_call);
  }
  peer.set_ledger_number(message.ledger_number);
  for (const LedgerEntry& entry : message.ledger) write_entry(entry, *peer.add_ledger());
  peer.set_leaving(message.leaving);
  if (message.token) {
    peer.mutable_token()->set_v(message.token->v);
    peer.mutable_token()->set_load_mw(message.token->load_mw);
  }
  peer.set_farewell_heard(message.farewell_heard);
  peer.set_token_taken(message.token_taken);
}

std::optional<Message> read_peer(const wire::Peer& peer) {
  if (!wire::LinkPhase_IsValid(peer.link()) ||
      static_cast<std::size_t>(peer.ledger_size()) > kMostEntriesPerMessage)
    return std::nullopt;
  RangeCheck check;
  check.require(peer.incarnation() > 0 && peer.sequence() > 0);
  Message message{.incarnation = check.count(peer.incarnation()),
                  .sequence = check.count(peer.sequence()),
                  .echo_incarnation = peer.echo_incarnation(),
                  .echo_sequence = peer.echo_sequence(),
                  .link = static_cast<LinkPhase>(peer.link()),
                  .hearing = peer.hearing(),
                  .leaving = peer.leaving(),
                  .farewell_heard = peer.farewell_heard(),
                  .token_taken = peer.token_taken(),
                  .zeta = check(peer.zeta()),
                  .z = check(peer.z()),
                  .w = check(peer.w()),
                  .roll_call_number = peer.roll_call().number(),
                  .roll_call_echo = peer.roll_call_echo(),
                  .ledger_number = peer.ledger_number(),
                  .ledger_echo = peer.ledger_echo(),
                  .round_age_ticks = check(peer.roll_call().age_ticks(), 0, kMostTicks)};
  for (const wire::LedgerEntry& entry : peer.ledger())
    message.ledger.push_back(read_entry(entry, check));
  if (peer.has_token()) message.token = {check(peer.token().v()), check(peer.token().load_mw())};
  if (peer.has_roll_call()) message.roll_call = read_roll_call(peer.roll_call(), check);
  return check.passed() ? std::optional(std::move(message)) : std::nullopt;
}

}  // namespace merit
