#include "agent/membership/membership.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

namespace merit {
namespace {

// A joiner waits this many silences for a neighbour that it hears to answer it.
constexpr std::uint64_t kHandshakePatience = 5;
// A slow unit among quick ones lags them, and can set them ringing. So a unit's step is at most
// the inverse of this times a neighbour's.
constexpr double kStalenessPassedOn = 0.7;

// In this part of `restore` the trims take over little of what is missing.
constexpr double kBequestShareOfRestore = 0.05;

Interval net_capacity_of(const Generator& generator) {
  const auto [low, high] = generator.limits_mw();
  return {low - generator.loss_mw()(low), high - generator.loss_mw()(high)};
}

}  // namespace

Membership::Membership(const AgentSettings& settings, std::uint64_t incarnation,
                       const FleetBounds& own_bounds)
    : key_(key_of(settings.id)),
      incarnation_(incarnation),
      on_silence_(settings.algorithm.on_silence),
      silence_ticks_(silence_ticks(settings.algorithm)),
      rest_ticks_(Hush::period_for(silence_ticks_)),
      bequest_ticks_(static_cast<std::uint64_t>(kBequestShareOfRestore *
                                                settings.algorithm.regulation.restore_s /
                                                settings.algorithm.tick_s)),
      has_trims_(on_silence_ == OnSilence::hold && settings.algorithm.regulation.restore_s > 0),
      capacity_mw_(net_capacity_of(settings.generator)),
      loads_(key_, incarnation, settings.load_mw, silence_ticks_),
      round_(key_, incarnation, own_bounds),
      settlement_(key_, on_silence_),
      estate_(has_trims_ ? settings.running_mw : std::nullopt) {
  assert(incarnation > 0);
  neighbours_.reserve(settings.neighbours.size());
  for (const NeighbourSettings& neighbour : settings.neighbours) add_neighbour(neighbour);
}

void Membership::add_neighbour(const NeighbourSettings& settings) {
  neighbours_.emplace_back(settings);
  round_.add_neighbour();
  is_count_due_ = true;
}

bool Membership::receive(std::size_t from, const Greeting& greeting) {
  Neighbour& neighbour = neighbours_[from];
  if (!neighbour.is_new(greeting, self())) return false;
  if (greeting.incarnation != neighbour.standing().incarnation) meet(from, greeting.incarnation);
  const Neighbour::Standing before = neighbour.standing();
  neighbour.receive(greeting, self());
  if (neighbour.standing() != before) announce(from, before);
  if (on_silence_ == OnSilence::hold) receive_bequests(neighbour, greeting);
  if (greeting.echo_incarnation != incarnation_) return true;

  neighbour.news.farewell_heard = greeting.farewell_heard;
  if (departure_) {
    departure_->receive(from, greeting);
  } else if (neighbour.standing().is_parting && greeting.token && !neighbour.news.token_taken) {
    // A parting leaver keeps this unit's report from closing a round, which would make up for it.
    effects_.emplace_back(effect::TakeToken{*greeting.token});
    neighbour.news.token_taken = true;
  }
  neighbour.news.staleness_ticks = greeting.staleness_ticks;
  if (greeting.pool) {
    PoolNews news = *greeting.pool;
    // A will that is being claimed must stand still, or no round would end while the load moves.
    if (!round_.reaches(from, neighbour)) news.will = {};
    hear_pool(from, news);
  }
  receive_news(neighbour, greeting);
  return true;
}

void Membership::meet(std::size_t neighbour, std::uint64_t incarnation) {
  const Neighbour::Standing before = neighbours_[neighbour].standing();
  neighbours_[neighbour].hang_up(self());
  announce(neighbour, before);
  Bequest& inherited = neighbours_[neighbour].inherited;
  if (const Bequest bequest = inherit(neighbour); bequest.parts > 0) inherited = bequest;
  // An empty bequest still tells a unit that it has been in this fleet before.
  if (has_trims_ && before.incarnation != 0 && inherited.parts == 0) inherited = {0, 1};
  neighbours_[neighbour].meet(incarnation);
  neighbours_[neighbour].set_suspended(runs_rounds_);
  if (loads_.is_pooled()) loads_.pool().meet(neighbour);
  effects_.emplace_back(effect::Meet{neighbour});
}

inline void Membership::receive_bequests(Neighbour& neighbour, const Greeting& greeting) {
  if (neighbour.is_connected() || greeting.leaving) {
    neighbour.news.bequest = greeting.bequest;
    neighbour.news.ticks_made_up_for = 0;
  }
  if (neighbour.news.bequest.parts > 0) neighbour.inherited = {};
  if (greeting.inherited.parts > 0 && greeting.echo_incarnation == incarnation_ &&
      !std::exchange(neighbour.news.has_inherited, true))
    note_heir(greeting.inherited);
}

void Membership::note_heir(const Bequest& inherited) {
  add_carry(estate_.note_heir(inherited));
  is_count_due_ = true;
}

void Membership::hear_pool(std::size_t from, const PoolNews& news) {
  if (!loads_.is_pooled()) is_count_due_ = true;
  note_served_elsewhere(loads_.hear_pool(from, news));
}

void Membership::note_served_elsewhere(double mw) {
  // Under trip a unit that has been in a round has had its share set by that round.
  if (phase_ == Phase::joining || on_silence_ == OnSilence::hold)
    served_elsewhere_mw_ -= add_carry(-mw);
}

void Membership::receive_news(Neighbour& neighbour, const Greeting& greeting) {
  Neighbour::News& news = neighbour.news;
  news.ledger_acknowledged = greeting.ledger_echo;
  news.note_acknowledged = greeting.note_echo;
  if (greeting.ledger_number > news.ledger_heard) {
    news.ledger_heard = greeting.ledger_number;
    note_served_elsewhere(loads_.merge(greeting.ledger));
  }
  if (!greeting.note || greeting.note->number <= news.note_heard) return;
  // A root must know every load that the units in its sum know, so the ledger goes first.
  news.has_whole_ledger = news.has_whole_ledger || greeting.ledger.size() < kMostEntriesPerMessage;
  if (!news.has_whole_ledger) return;
  news.note = greeting.note;
  news.note_heard = greeting.note->number;
  is_count_due_ = true;
  if (round_.absorb(*news.note)) effects_.emplace_back(effect::LearnBounds{round_.bounds()});
}

void Membership::hang_up(std::size_t neighbour) {
  // Agents of the first release wait out the silence, and their fades must start together.
  if (!runs_rounds_) return;
  const Neighbour::Standing before = neighbours_[neighbour].standing();
  neighbours_[neighbour].hang_up(self());
  if (neighbours_[neighbour].standing() != before) announce(neighbour, before);
}

void Membership::announce(std::size_t neighbour, const Neighbour::Standing& before) {
  const Neighbour::Standing& now = neighbours_[neighbour].standing();
  const bool from = now.in == LinkPhase::counted;
  const bool to = now.out == LinkPhase::counted;
  if (from != (before.in == LinkPhase::counted) || to != (before.out == LinkPhase::counted))
    effects_.emplace_back(effect::UseLinks{neighbour, from, to});
  is_count_due_ = true;
  ++rounds_;
}

Bequest Membership::inherit(std::size_t neighbour) {
  const Bequest bequest = std::exchange(neighbours_[neighbour].news.bequest, {});
  if (runs_rounds_) add_carry(bequest.mw);
  return bequest;
}

double Membership::add_carry(double mw) {
  if (mw != 0) effects_.emplace_back(effect::AddCarry{mw});
  return mw;
}

void Membership::begin_tick() {
  if (++tick_ == 1) ++rounds_;
  if (departure_) {
    departure_->tick(neighbours_);
    if (departure_->is_over()) phase_ = Phase::left;
    return;
  }
  loads_.tick(tick_);
  if (loads_.pool().lacks_base()) is_count_due_ = true;
  add_carry(settlement_.follow(loads_));
}

void Membership::review_links() {
  if (departure_) return;
  const Neighbour::Self me = self();
  links_down_ = 0;
  staleness_ticks_ = 0;
  for (std::size_t place = 0; place < neighbours_.size(); ++place) {
    Neighbour& neighbour = neighbours_[place];
    const Neighbour::Standing before = neighbour.standing();
    neighbour.review(me);
    if (neighbour.standing() != before) announce(place, before);
    if (neighbour.is_connected())
      staleness_ticks_ =
          std::max({staleness_ticks_, neighbour.staleness_ticks(), neighbour.news.staleness_ticks});
    if (neighbour.is_whole()) continue;
    ++links_down_;
    if (neighbour.news.bequest.parts == 0 || neighbour.is_connected()) continue;
    if (is_restoring_ && ++neighbour.news.ticks_made_up_for > bequest_ticks_) {
      neighbour.news.bequest = {};
    } else if (loads_.is_gone(neighbour.key())) {
      inherit(place);
      is_count_due_ = true;
    }
  }
  passed_on_ticks_ = std::max(kStalenessPassedOn * (1 + staleness_ticks_) - 1, 0.0);
  const std::uint64_t roster = loads_.ledger().roster_changes();
  if (std::exchange(roster_seen_, roster) != roster) is_count_due_ = true;
}

/// A joiner that settled alone would serve all its load by itself, only to be merged at once.
bool Membership::awaits_links() const {
  return phase_ == Phase::joining &&
         std::any_of(neighbours_.begin(), neighbours_.end(), [&](const Neighbour& neighbour) {
           const bool is_expected = neighbour.is_audible(self()) && !neighbour.has_left();
           return !neighbour.is_connected() &&
                  tick_ < (is_expected ? kHandshakePatience : 1) * silence_ticks_;
         });
}

void Membership::count(double carry_mw) {
  is_count_due_ = false;
  round_.follow(neighbours_, phase_ == Phase::joining);
  if (!round_.is_root()) carry_mw += add_carry(settlement_.step_down(loads_));
  if (const auto closing = round_.new_closing(neighbours_)) close(*closing);

  if (loads_.is_pooled()) follow_tree();
  const Tally& sum = round_.add_up(own_tally(carry_mw), neighbours_);
  if (round_.is_root() && sum.is_complete()) settle(sum);
  round_.write_notes(neighbours_);

  const bool has_grown_large = sum.units > kMostUnpooledUnits && !loads_.is_pooled();
  if (has_grown_large) loads_.start_pooling();
  if (round_.is_closed() && (loads_.is_listed() || loads_.is_pooled()) &&
      (sum.units > 1 || !round_.is_root()))
    loads_.allow_publishing();
  if (phase_ == Phase::settled && !round_.is_closed()) ++rounds_;
  if (phase_ != Phase::joining) phase_ = round_.is_closed() ? Phase::settled : Phase::counting;
  // A closing comes after any entry that the root had made of this unit.
  const bool is_cleared =
      round_.is_closed() && !has_lost_link_ && std::exchange(may_be_listed_, false);
  is_count_due_ = has_grown_large || is_cleared || round_.is_splitting() ||
                  (round_.is_root() && awaits_links());
}

void Membership::follow_tree() {
  LoadPool& pool = loads_.pool();
  for (std::size_t place = 0; place < neighbours_.size(); ++place)
    pool.set_kin(place, round_.kin_of(place, neighbours_[place]));
  // A base needs the fleet's scale, which a joiner has only now that it has a parent.
  loads_.add_up();
  if (pool.lacks_base()) pool.set_base();
  loads_.add_up();
}

void Membership::add_pool_to(Tally& own) {
  own.owners = loads_.knows_load() ? 1 : 0;
  own.base_mw = loads_.pool().own_base_mw();
  has_lost_link_ = false;
  for (std::size_t place = 0; place < neighbours_.size(); ++place) {
    if (round_.reaches(place, neighbours_[place])) continue;
    has_lost_link_ = true;
    const Claim claim{neighbours_[place].key(), loads_.pool().will_of(place)};
    if (claim.will.version > 0 && !loads_.ledger().find(claim.unit).load.is_live())
      own.claims.push_back(claim);
  }
  std::sort(own.claims.begin(), own.claims.end());
  // The other end may claim its load, which a restarted unit need not even know of yet.
  if (has_lost_link_ || phase_ == Phase::joining) may_be_listed_ = loads_.has_will();
  if (has_lost_link_ || may_be_listed_) own.witnesses.push_back(key_);
}

Tally Membership::own_tally(double carry_mw) {
  Tally own{.carry_mw = carry_mw, .capacity_mw = capacity_mw_};
  if (has_trims_) own.lives = key_ + incarnation_;
  if (round_.is_root() && awaits_links()) own.check = key_;
  if (loads_.is_listed()) own.signers.push_back(key_);
  own.has_unpooled = !loads_.is_pooled();
  if (loads_.is_pooled()) add_pool_to(own);
  for (const Neighbour& neighbour : neighbours_) {
    if (neighbour.is_connected() || !loads_.is_gone(neighbour.key())) {
      own.absence += absence_of(key_, neighbour.key());
    } else {
      ++own.excused;
    }
  }
  return own;
}

void Membership::settle(const Tally& sum) {
  // The size never falls again, so it is taken only from a sum that can have no unit twice.
  if (sum.absence == 0 && sum.excused == 0) round_.note_fleet_size(sum.units);
  const auto [finding, carry_mw, trim_mw, census, wants_names] =
      settlement_.settle(sum, round_.fleet_size(), round_.census(), keeps_total_, loads_);
  round_.note_census(census);
  add_carry(carry_mw);
  // Where only links have changed, the net carry is their error, which no trim has made up for.
  const bool is_same_fleet = std::exchange(lives_, sum.lives) == sum.lives && is_balanced_;
  if (trim_mw != 0 && !is_same_fleet) effects_.emplace_back(effect::AddTrim{trim_mw});
  close({.report = round_.report_number(),
         .finding = finding,
         .shape = {sum.units, sum.links, sum.depth,
                   std::max(sum.capacity_mw.width(), 0.0) / sum.units},
         .least_growth = sum.least_growth,
         .wants_names = wants_names});
}

void Membership::close(const Closing& closing) {
  round_.close(closing, neighbours_);
  if (closing.finding == Finding::split) return;
  effects_.emplace_back(effect::LearnShape{closing.shape});
  loads_.set_wants_names(closing.wants_names);
  is_balanced_ = closing.finding == Finding::balanced;
  if (is_balanced_) estate_.close();
  if (phase_ != Phase::joining) return;
  phase_ = Phase::counting;
  if (closing.finding == Finding::held) add_carry(estate_.claim_the_rest());
}

bool Membership::address(std::size_t place, Greeting& greeting, bool is_at_rest) {
  Neighbour& neighbour = neighbours_[place];
  greeting.staleness_ticks = passed_on_ticks_;
  if (on_silence_ == OnSilence::hold) greeting.inherited = neighbour.inherited;
  if (departure_) departure_->address(place, greeting);

  // A quiet tick then touches only the first bytes of each message.
  if (greeting.note) greeting.note.reset();
  if (std::exchange(greeting.ledger_number, 0) != 0) greeting.ledger.clear();
  if (loads_.is_pooled()) {
    greeting.pool = loads_.pool_news();
    if (loads_.pool().owes_will_to(place)) greeting.pool->your_will = loads_.pool().will_of(place);
  } else if (greeting.pool) {
    greeting.pool.reset();
  }
  if (neighbour.is_connected()) {
    if (owes_note(place) && runs_rounds_ && !departure_) greeting.note = round_.note_for(place);
    if (owes_entries(place))
      greeting.ledger_number =
          loads_.send_changes_after(neighbour.news.ledger_acknowledged, greeting.ledger);
  }
  const bool has_news = greeting.note || greeting.ledger_number != 0 || departure_ || !runs_rounds_;
  return neighbour.address(greeting, self(), is_at_rest && !has_news);
}

bool Membership::is_routine() const {
  if (phase_ != Phase::settled || is_count_due_ || !runs_rounds_ || staleness_ticks_ > 0 ||
      !effects_.empty() || roster_seen_ != loads_.ledger().roster_changes())
    return false;
  for (std::size_t place = 0; place < neighbours_.size(); ++place) {
    const Neighbour& neighbour = neighbours_[place];
    if (!neighbour.is_routine(self()) ||
        (neighbour.is_connected() &&
         (owes_note(place) || owes_entries(place) || loads_.pool().owes_will_to(place))))
      return false;
  }
  return true;
}

void Membership::recall(std::size_t from, const Greeting& greeting) {
  if (on_silence_ == OnSilence::hold) receive_bequests(neighbours_[from], greeting);
  if (greeting.pool) hear_pool(from, *greeting.pool);
}

void Membership::set_load(UnitKey owner, double mw) {
  if (owner == key_ && !loads_.knows_load()) is_count_due_ = true;
  loads_.set_load(owner, mw);
}

void Membership::declare_tripped(UnitKey unit) {
  if (unit == key_) return;
  loads_.mark_gone(unit);
  ++rounds_;
}

void Membership::start_afresh() {
  keeps_total_ = false;
  is_count_due_ = true;
}

void Membership::leave(double v, double trim_mw) {
  if (departure_) return;
  // A joiner has served nothing, so its token must come to nothing.
  const double load_mw = phase_ == Phase::joining ? served_elsewhere_mw_ : loads_.total_mw();
  departure_.emplace(Token{.v = v, .load_mw = load_mw + trim_mw}, silence_ticks_);
  loads_.mark_gone(key_);
  phase_ = Phase::leaving;
}

}  // namespace merit
