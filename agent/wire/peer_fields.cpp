#include <merit/law.h>

#include <algorithm>

#include "agent/wire/fields.hpp"

namespace merit {
namespace {

constexpr double kMostTicks = 1e12;
constexpr std::uint64_t kMostHops = 1'000'000;
constexpr double kLargestBound = 1e21;
constexpr std::uint32_t kRevision = 1;

template <typename Fields>
void write_bounds(const FleetBounds& bounds, Fields& out) {
  out.set_lowest_marginal(bounds.lowest_marginal);
  out.set_highest_marginal(bounds.highest_marginal);
  out.set_widest_range_mw(bounds.widest_range_mw);
  out.set_heaviest_degree(bounds.heaviest_degree);
}

template <typename Fields>
FleetBounds read_bounds(const Fields& in, RangeCheck& check) {
  return {check(in.lowest_marginal(), -kLargestBound, kLargestBound),
          check(in.highest_marginal(), -kLargestBound, kLargestBound),
          check(in.widest_range_mw(), 0, kLargestBound),
          check(in.heaviest_degree(), 0, kLargestBound)};
}

std::uint32_t read_hops(std::uint32_t hops, RangeCheck& check) {
  check.count(hops, kMostHops);
  return hops;
}

void write_will(const LoadRecord& will, wire::Will& out) {
  out.set_version(will.version);
  out.set_mw(will.mw);
  out.set_is_blank(will.is_blank);
}

LoadRecord read_will(const wire::Will& in, RangeCheck& check) {
  return {check.count(in.version()), check(in.mw(), -kLargestBound, kLargestBound), false,
          in.is_blank()};
}

void write_pool(const PoolNews& news, wire::Pool& out) {
  if (news.will.version > 0) write_will(news.will, *out.mutable_will());
  if (news.your_will.version > 0) write_will(news.your_will, *out.mutable_your_will());
  out.set_load_mw(news.load_mw);
  out.set_base_mw(news.base_mw);
  out.set_total_mw(news.total_mw);
  out.set_scale(news.scale);
}

PoolNews read_pool(const wire::Pool& in, RangeCheck& check) {
  return {read_will(in.will(), check), read_will(in.your_will(), check),
          check(in.load_mw()),         check(in.base_mw()),
          check(in.total_mw()),        check(in.scale(), -kLargestBound, kLargestBound)};
}

void write_tally(const Tally& tally, wire::Tally& out) {
  out.set_check(tally.check);
  out.set_absence(tally.absence);
  out.set_lives(tally.lives);
  out.set_carry_mw(tally.carry_mw);
  out.set_least_mw(tally.capacity_mw.low);
  out.set_most_mw(tally.capacity_mw.high);
  out.set_units(tally.units);
  out.set_links(tally.links);
  out.set_excused(tally.excused);
  out.set_strays(tally.strays);
  out.set_depth(tally.depth);
  out.set_least_growth(tally.least_growth);
  out.mutable_signers()->Add(tally.signers.begin(), tally.signers.end());
  out.set_has_unpooled(tally.has_unpooled);
  out.set_has_lost_claims(tally.has_lost_claims);
  out.set_owners(tally.owners);
  out.set_base_mw(tally.base_mw);
  for (const Claim& claim : tally.claims) {
    wire::Claim& added = *out.add_claims();
    added.set_unit(claim.unit);
    write_will(claim.will, *added.mutable_will());
  }
  out.mutable_witnesses()->Add(tally.witnesses.begin(), tally.witnesses.end());
}

Tally read_tally(const wire::Tally& in, RangeCheck& check) {
  check.require(std::is_sorted(in.signers().begin(), in.signers().end()));
  check.require(std::is_sorted(in.witnesses().begin(), in.witnesses().end()));
  std::vector<Claim> claims;
  for (const wire::Claim& claim : in.claims())
    claims.push_back({claim.unit(), read_will(claim.will(), check)});
  check.require(std::is_sorted(claims.begin(), claims.end()));
  return {.check = in.check(),
          .absence = in.absence(),
          .carry_mw = check(in.carry_mw()),
          .capacity_mw = {check(in.least_mw()), check(in.most_mw())},
          .units = in.units(),
          .links = in.links(),
          .excused = in.excused(),
          .strays = in.strays(),
          .depth = read_hops(in.depth(), check),
          .least_growth = in.least_growth(),
          .signers = {in.signers().begin(), in.signers().end()},
          .lives = in.lives(),
          .has_unpooled = in.has_unpooled(),
          .has_lost_claims = in.has_lost_claims(),
          .owners = in.owners(),
          .base_mw = check(in.base_mw()),
          .claims = std::move(claims),
          .witnesses = {in.witnesses().begin(), in.witnesses().end()}};
}

void write_closing(const Closing& closing, wire::Closing& out) {
  out.set_report(closing.report);
  out.set_finding(static_cast<wire::Finding>(closing.finding));
  out.set_units(closing.shape.units);
  out.set_links(closing.shape.links);
  out.set_depth(closing.shape.depth);
  out.set_mean_range_mw(closing.shape.mean_range_mw);
  out.set_least_growth(closing.least_growth);
  out.set_wants_names(closing.wants_names);
}

Closing read_closing(const wire::Closing& in, RangeCheck& check) {
  const bool is_valid = wire::Finding_IsValid(in.finding());
  check.require(is_valid);
  return {.report = in.report(),
          .finding = is_valid ? static_cast<Finding>(in.finding()) : Finding::held,
          .shape = {in.units(), in.links(), read_hops(in.depth(), check),
                    check(in.mean_range_mw(), 0, kLargestBound)},
          .least_growth = in.least_growth(),
          .wants_names = in.wants_names()};
}

void write_note(const RoundNote& note, wire::RoundNote& out) {
  out.set_number(note.number);
  out.set_term(note.term.number);
  out.set_root(note.term.root);
  out.set_hops_from_root(note.hops_from_root);
  out.set_hops_to_root(note.hops_to_root);
  out.set_growth(note.growth);
  out.set_is_severed(note.is_severed);
  out.set_fleet_size(note.fleet_size);
  out.set_report_number(note.report_number);
  write_bounds(note.bounds, out);
  out.set_census(note.census.number);
  out.set_owners(note.census.owners);
  out.set_base_mw(note.census.base_mw);
  if (note.report) write_tally(*note.report, *out.mutable_report());
  if (note.closing) write_closing(*note.closing, *out.mutable_closing());
}

RoundNote read_note(const wire::RoundNote& in, RangeCheck& check) {
  const auto path = [&](std::uint32_t hops) {
    return hops == kNoPath ? hops : read_hops(hops, check);
  };
  RoundNote note{.number = check.count(in.number()),
                 .term = {check.count(in.term()), in.root()},
                 .hops_from_root = path(in.hops_from_root()),
                 .hops_to_root = path(in.hops_to_root()),
                 .growth = check.count(in.growth()),
                 .is_severed = in.is_severed(),
                 .fleet_size = in.fleet_size(),
                 .bounds = read_bounds(in, check),
                 .census = {check.count(in.census()), in.owners(), check(in.base_mw())},
                 .report_number = in.report_number()};
  if (in.has_report()) note.report = read_tally(in.report(), check);
  if (in.has_closing()) note.closing = read_closing(in.closing(), check);
  return note;
}

void write_landmark(const Landmark& landmark, wire::Landmark& out) {
  out.set_unit(landmark.unit);
  out.set_hops(landmark.hops);
  out.set_lag_ticks(landmark.lag_ticks);
}

Landmark read_landmark(const wire::Landmark& in, RangeCheck& check) {
  return {in.unit(), read_hops(in.hops(), check), check(in.lag_ticks(), 0, kMostTicks)};
}

void write_roll_call(const RollCallNote& note, wire::RollCall& out) {
  const RollCallView& view = note.view;
  out.set_number(note.number);
  out.set_age_ticks(note.age_ticks);
  out.set_round(view.round);
  write_landmark(view.upstream, *out.mutable_upstream());
  write_landmark(view.downstream, *out.mutable_downstream());
  out.set_centre_w(view.centre_w);
  out.set_span_ticks(view.span_ticks);
  out.set_delay_ticks(view.delay_ticks);
  out.set_depth(view.depth);
  out.set_is_holding(view.is_holding);
  out.set_is_needed(view.is_needed);
  write_bounds(view.bounds, out);
}

RollCallNote read_roll_call(const wire::RollCall& in, RangeCheck& check) {
  return {in.number(),
          check(in.age_ticks(), 0, kMostTicks),
          {.round = check.count(in.round()),
           .upstream = read_landmark(in.upstream(), check),
           .downstream = read_landmark(in.downstream(), check),
           .centre_w = check(in.centre_w()),
           .span_ticks = check(in.span_ticks(), 0, kMostTicks),
           .delay_ticks = check(in.delay_ticks(), 0, kMostTicks),
           .depth = read_hops(in.depth(), check),
           .is_holding = in.is_holding(),
           .is_needed = in.is_needed(),
           .bounds = read_bounds(in, check)}};
}

void write_bequest(const Bequest& bequest, wire::Bequest& out) {
  out.set_mw(bequest.mw);
  out.set_parts(bequest.parts);
}

Bequest read_bequest(const wire::Bequest& in, RangeCheck& check) {
  return {check(in.mw()), in.parts()};
}

void write_entry(const LedgerEntry& entry, wire::LedgerEntry& out) {
  out.set_unit(entry.unit);
  out.set_load_version(entry.load.version);
  out.set_load_mw(entry.load.mw);
  out.set_is_blank(entry.load.is_blank);
  out.set_is_withdrawn(entry.load.is_withdrawn);
  out.set_presence_version(entry.presence.version);
  out.set_gone(entry.presence.gone);
  out.set_incarnation(entry.presence.incarnation);
  out.set_round(entry.presence.answer.round);
  out.set_upstream(entry.presence.answer.upstream);
  out.set_downstream(entry.presence.answer.downstream);
}

LedgerEntry read_entry(const wire::LedgerEntry& in, RangeCheck& check) {
  return {in.unit(),
          {check.count(in.load_version()), check(in.load_mw(), -kLargestBound, kLargestBound),
           in.is_withdrawn(), in.is_blank()},
          {check.count(in.presence_version()),
           in.gone(),
           in.incarnation(),
           {in.round(), in.upstream(), in.downstream()}}};
}

}  // namespace

void write_peer(const Message& message, wire::Peer& peer) {
  const Greeting& greeting = message.greeting;
  if (!message.roll_call.is_from_first_release) peer.set_revision(kRevision);
  peer.set_incarnation(greeting.incarnation);
  peer.set_sequence(greeting.sequence);
  peer.set_echo_incarnation(greeting.echo_incarnation);
  peer.set_echo_sequence(greeting.echo_sequence);
  peer.set_link(static_cast<wire::LinkPhase>(greeting.link));
  peer.set_hearing(greeting.hearing);
  if (greeting.link != LinkPhase::absent) {
    peer.set_zeta(message.values[0]);
    peer.set_z(message.values[1]);
    peer.set_w(message.values[2]);
    peer.set_damping(message.values[3]);
    const std::vector<double>& numbers = message.list.numbers;
    if (message.list.is_sent)
      peer.mutable_list()->mutable_values()->Add(numbers.begin(), numbers.end());
  }
  peer.set_staleness_ticks(greeting.staleness_ticks);
  peer.set_rest_ticks(greeting.rest_ticks);
  if (const auto w = message.account.opening) peer.mutable_opening()->set_w(*w);
  if (const auto w = message.account.receipt) peer.mutable_receipt()->set_w(*w);
  if (greeting.bequest.parts > 0) write_bequest(greeting.bequest, *peer.mutable_bequest());
  if (greeting.inherited.parts > 0) write_bequest(greeting.inherited, *peer.mutable_inherited());
  peer.set_note_echo(greeting.note_echo);
  if (greeting.note) write_note(*greeting.note, *peer.mutable_note());
  peer.set_ledger_echo(greeting.ledger_echo);
  peer.set_ledger_number(greeting.ledger_number);
  for (const LedgerEntry& entry : greeting.ledger) write_entry(entry, *peer.add_ledger());
  if (greeting.pool) write_pool(*greeting.pool, *peer.mutable_pool());
  peer.set_leaving(greeting.leaving);
  if (greeting.token) {
    peer.mutable_token()->set_v(greeting.token->v);
    peer.mutable_token()->set_load_mw(greeting.token->load_mw);
  }
  peer.set_handed_over(greeting.handed_over);
  peer.set_farewell_heard(greeting.farewell_heard);
  peer.set_token_taken(greeting.token_taken);
  write_lines(message.lines, peer);
  if (message.kappa_share < 1) peer.set_kappa_share(message.kappa_share);
  peer.set_roll_call_echo(message.roll_call.echo);
  if (message.roll_call.note) write_roll_call(*message.roll_call.note, *peer.mutable_roll_call());
}

std::optional<Message> read_peer(const wire::Peer& peer) {
  if (!wire::LinkPhase_IsValid(peer.link()) ||
      static_cast<std::size_t>(peer.ledger_size()) > kMostEntriesPerMessage)
    return std::nullopt;
  RangeCheck check;
  check.require(peer.incarnation() > 0 && peer.sequence() > 0);
  Message message{
      .roll_call = {.is_from_first_release = peer.revision() == 0, .echo = peer.roll_call_echo()},
      .values = {check(peer.zeta()), check(peer.z()), check(peer.w()), check(peer.damping(), 0, 1)},
      .greeting = {.incarnation = check.count(peer.incarnation()),
                   .sequence = check.count(peer.sequence()),
                   .echo_incarnation = peer.echo_incarnation(),
                   .echo_sequence = peer.echo_sequence(),
                   .link = static_cast<LinkPhase>(peer.link()),
                   .hearing = peer.hearing(),
                   .leaving = peer.leaving(),
                   .handed_over = peer.handed_over(),
                   .farewell_heard = peer.farewell_heard(),
                   .token_taken = peer.token_taken(),
                   .rest_ticks = peer.rest_ticks(),
                   .staleness_ticks = check(peer.staleness_ticks(), 0, kMostTicks),
                   .note_echo = peer.note_echo(),
                   .ledger_number = peer.ledger_number(),
                   .ledger_echo = peer.ledger_echo(),
                   .bequest = read_bequest(peer.bequest(), check),
                   .inherited = read_bequest(peer.inherited(), check)}};
  Greeting& greeting = message.greeting;
  check.count(greeting.rest_ticks, kMostRestTicks);
  for (const wire::LedgerEntry& entry : peer.ledger())
    greeting.ledger.push_back(read_entry(entry, check));
  check.require(peer.list().values_size() <= MERIT_MOST_NUMBERS);
  message.list.is_sent = peer.has_list();
  for (const double number : peer.list().values()) message.list.numbers.push_back(check(number));
  message.lines = read_lines(peer, check);
  if (peer.kappa_share() != 0) message.kappa_share = check(peer.kappa_share(), 1e-30, 1);
  if (peer.has_opening()) message.account.opening = check(peer.opening().w());
  if (peer.has_receipt()) message.account.receipt = check(peer.receipt().w());
  if (peer.has_pool()) greeting.pool = read_pool(peer.pool(), check);
  if (peer.has_token()) greeting.token = {check(peer.token().v()), check(peer.token().load_mw())};
  if (peer.has_note())
    greeting.note = std::make_shared<const RoundNote>(read_note(peer.note(), check));
  if (peer.has_roll_call())
    message.roll_call.note =
        std::make_shared<const RollCallNote>(read_roll_call(peer.roll_call(), check));
  return check.passed() ? std::optional(std::move(message)) : std::nullopt;
}

}  // namespace merit
