#include "agent/law/lines/line_board.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace merit {
namespace {

constexpr double kShortestLoopTicks = 4;
constexpr double kMeterSmoothingTicks = 20;

/// Lines must be asked for in order, with the same `place`.
const LineNews* news_of(LineId line, const std::vector<LineNews>& news, std::size_t& place) {
  while (place < news.size() && news[place].line < line) ++place;
  return place < news.size() && news[place].line == line ? &news[place] : nullptr;
}

bool has_same_keeper(const LinePrice& one, const LinePrice& other) {
  return one.term == other.term && one.keeper == other.keeper;
}

bool outranks(const LinePrice& one, const LinePrice& other) {
  if (one.term != other.term) return one.term > other.term;
  return one.keeper != other.keeper ? one.keeper < other.keeper : one.beat > other.beat;
}

}  // namespace

LineBoard::LineBoard(UnitKey self, const Algorithm& algorithm)
    : self_(self), silence_ticks_(silence_ticks(algorithm)), tick_s_(algorithm.tick_s) {}

void LineBoard::measure(const Measurement& measurement) {
  // A reading waits as long for its turn at the grid as it does here.
  meter_ticks_ += (1 + 2.0 * measurement.age_ticks - meter_ticks_) / kMeterSmoothingTicks;
  std::size_t place = 0;
  for (const LineReading& reading : measurement.lines) {
    while (place < entries_.size() && entries_[place].reading.line < reading.line)
      entries_.erase(entries_.begin() + static_cast<std::ptrdiff_t>(place));
    if (place == entries_.size() || entries_[place].reading.line != reading.line)
      entries_.emplace(entries_.begin() + static_cast<std::ptrdiff_t>(place));
    entries_[place++].reading = reading;
  }
  entries_.resize(place);
}

double LineBoard::hear(std::size_t neighbour, const std::vector<LineNews>& news,
                       double kappa_share) {
  heard_.resize(std::max(heard_.size(), neighbour + 1));
  kappa_shares_.resize(heard_.size(), 1);
  kappa_shares_[neighbour] = kappa_share;
  heard_[neighbour] = news;
  double shift = 0;
  std::size_t place = 0;
  for (const Entry& entry : entries_) {
    const LineNews* theirs = entry.price ? news_of(entry.reading.line, news, place) : nullptr;
    if (theirs != nullptr) shift += theirs->price.mu * (theirs->price.centre - entry.price->centre);
  }
  return shift;
}

void LineBoard::take_price(Entry& entry, const LinePrice& heard) const {
  if (entry.price && !outranks(heard, *entry.price)) return;
  // When a partition heals, a price that a few units have pushed up in vain must not jolt the rest.
  if (entry.price && heard.keeper != entry.price->keeper && 2 * heard.units < entry.price->units &&
      2 * entry.quiet_ticks < silence_ticks_) {
    entry.price->term = heard.term + 1;
  } else if (entry.keeper && heard.keeper == self_) {
    entry.price->term = heard.term;
    entry.price->beat = std::max(entry.price->beat, heard.beat);
  } else {
    entry.price = heard;
    entry.quiet_ticks = 0;
    entry.keeper.reset();
  }
}

/// A unit counts only the answers of units that are a hop further off, so no sum goes in a circle.
void LineBoard::find_place(Entry& entry, std::span<const LineNews* const> heard) const {
  const auto hops_of = [&](std::size_t neighbour) {
    const LineNews* news = heard[neighbour];
    return news != nullptr && has_same_keeper(news->price, *entry.price) ? news->hops
                                                                         : kMostLineHops;
  };
  if (entry.keeper || (entry.parent && hops_of(*entry.parent) == kMostLineHops))
    entry.parent.reset();
  for (std::size_t neighbour = 0; neighbour < heard.size() && !entry.keeper; ++neighbour) {
    if (hops_of(neighbour) < (entry.parent ? hops_of(*entry.parent) : kMostLineHops))
      entry.parent = neighbour;
  }
  entry.hops = entry.parent ? hops_of(*entry.parent) + 1 : entry.keeper ? 0 : kMostLineHops;
  entry.children.reset();
  for (std::size_t neighbour = 0; neighbour < heard.size(); ++neighbour) {
    if (hops_of(neighbour) != entry.hops + 1 || !heard[neighbour]->answer) continue;
    const LineAnswer& answer = *heard[neighbour]->answer;
    entry.children = entry.children ? * entry.children += answer : answer;
  }
}

double LineBoard::gather(const std::vector<bool>& counts) {
  heard_.resize(counts.size());
  kappa_shares_.resize(counts.size(), 1);
  for (std::size_t neighbour = 0; neighbour < counts.size(); ++neighbour) {
    if (counts[neighbour]) easer_.keep_near(kappa_shares_[neighbour]);
  }
  double shift = 0;
  std::vector<const LineNews*> heard(counts.size());
  std::vector<std::size_t> places(counts.size());
  for (Entry& entry : entries_) {
    ++entry.quiet_ticks;
    const std::optional<LinePrice> before = entry.price;
    for (std::size_t neighbour = 0; neighbour < counts.size(); ++neighbour) {
      heard[neighbour] = counts[neighbour]
                             ? news_of(entry.reading.line, heard_[neighbour], places[neighbour])
                             : nullptr;
      if (heard[neighbour] != nullptr) take_price(entry, heard[neighbour]->price);
    }
    if (!entry.price) continue;
    if (before) shift += before->mu * (before->centre - entry.price->centre);
    find_place(entry, heard);
  }
  return shift;
}

void LineBoard::ease(const Give& give) {
  double loop_ticks = kShortestLoopTicks;
  for (const Entry& entry : entries_) {
    if (entry.price) loop_ticks = std::max(loop_ticks, entry.price->loop_ticks);
  }
  easer_.begin(give, loop_ticks);
  for (const Entry& entry : entries_) {
    if (entry.price) easer_.add(entry.reading.shift_factor / give.delivery, *entry.price);
  }
  easer_.finish();
}

double LineBoard::answer(const Give& give, double coming_mw, bool may_keep) {
  ease(give);
  const auto pull_of = [&](const Entry& entry) {
    return std::abs(entry.reading.shift_factor / give.delivery - entry.price->centre);
  };
  const auto share_of = [&](const Entry& entry) {
    return entry.price->g > 0 ? pull_of(entry) / std::sqrt(entry.price->g) : 0;
  };
  double shift = 0;
  double all_pull = 0;
  for (const Entry& entry : entries_) {
    if (entry.price && entry.price->mu != 0) all_pull += share_of(entry);
  }
  for (Entry& entry : entries_) {
    if (entry.price) {
      const double h = entry.reading.shift_factor / give.delivery;
      const double w = easer_.w(std::max(entry.price->loop_ticks, 1.0));
      entry.answer = {.units = 1,
                      .beat = entry.price->beat,
                      .w = w,
                      .wh = w * h,
                      .whh = w * h * h,
                      .crowding = w * pull_of(entry) *
                                  (all_pull + (entry.price->mu == 0 ? share_of(entry) : 0)),
                      .coming_mw = entry.reading.shift_factor * coming_mw,
                      .pending_mw = give.pending_mw,
                      .ease = easer_.shown_ease()};
      if (entry.children) entry.answer += *entry.children;
    }
    shift += keep(entry, give, may_keep);
  }
  return shift;
}

double LineBoard::keep(Entry& entry, const Give& give, bool may_keep) {
  const std::optional<LineMeter>& meter = entry.reading.meter;
  if (!meter || !may_keep) {
    entry.keeper.reset();
    return 0;
  }
  if (entry.keeper) {
    const LinePrice before = *entry.price;
    entry.keeper->step({*meter, entry.answer, meter_ticks_, give}, *entry.price);
    entry.quiet_ticks = 0;
    return before.mu * (before.centre - entry.price->centre);
  }
  // The nearest unit goes first. It opens a new line at once, and waits for a keeper that is late.
  const double wait_ticks =
      entry.price ? std::max(static_cast<double>(silence_ticks_), 2 * entry.price->loop_ticks) : 0;
  if (static_cast<double>(entry.quiet_ticks) <=
      wait_ticks + static_cast<double>(meter->rank * silence_ticks_))
    return 0;
  if (!entry.price) entry.price.emplace();
  ++entry.price->term;
  entry.price->keeper = self_;
  entry.quiet_ticks = 0;
  entry.hops = 0;
  entry.parent.reset();
  entry.keeper.emplace(tick_s_);
  return 0;
}

void LineBoard::say(std::size_t neighbour, std::vector<LineNews>& news) const {
  news.resize(entries_.size());
  std::size_t count = 0;
  for (const Entry& entry : entries_) {
    if (!entry.price) continue;
    LineNews& one = news[count++];
    one.line = entry.reading.line;
    one.hops = entry.hops;
    one.price = *entry.price;
    one.answer.reset();
    if (entry.parent == neighbour) one.answer = entry.answer;
  }
  news.resize(count);
}

Tolls LineBoard::tolls() const {
  Tolls tolls;
  for (const Entry& entry : entries_) {
    if (!entry.price) continue;
    tolls.own += entry.price->mu * entry.reading.shift_factor;
    tolls.central += entry.price->mu * entry.price->centre;
    tolls.widest += std::abs(entry.price->mu);
  }
  return tolls;
}

void LineBoard::report(std::vector<HeardPrice>& prices) const {
  prices.clear();
  for (const Entry& entry : entries_) {
    if (entry.price)
      prices.push_back({entry.reading.line, entry.price->mu, entry.keeper.has_value()});
  }
}

}  // namespace merit
