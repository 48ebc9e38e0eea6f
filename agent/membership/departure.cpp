#include "agent/membership/departure.hpp"

#include <algorithm>

namespace merit {

Departure::Departure(Token token, std::uint64_t patience_ticks)
    : token_(token), ticks_left_(patience_ticks) {}

void Departure::receive(std::size_t neighbour, const Greeting& greeting) {
  if (neighbour == heir_ && greeting.token_taken) handed_over_ = true;
}

void Departure::tick(std::span<const Neighbour> neighbours) {
  // An heir that leaves without having taken the token never will, so it is safe to ask another.
  // A silent one may have taken it, and a token that is lost does no lasting harm.
  const bool has_heir_left = heir_ && neighbours[*heir_].has_left() &&
                             neighbours[*heir_].standing().incarnation == heir_incarnation_;
  if (!handed_over_ && (!heir_ || has_heir_left)) {
    const auto listener = std::find_if(neighbours.begin(), neighbours.end(),
                                       [](const Neighbour& one) { return one.is_listening(); });
    heir_.reset();
    if (listener != neighbours.end()) {
      heir_ = static_cast<std::size_t>(listener - neighbours.begin());
      heir_incarnation_ = listener->standing().incarnation;
    }
  }
  const bool all_told = std::all_of(neighbours.begin(), neighbours.end(), [](const Neighbour& one) {
    return !one.is_connected() || one.news.farewell_heard;
  });
  if (ticks_left_ > 0) --ticks_left_;
  over_ = ticks_left_ == 0 || (all_told && (handed_over_ || !heir_));
}

void Departure::address(std::size_t neighbour, Greeting& greeting) const {
  greeting.leaving = true;
  greeting.handed_over = handed_over_;
  greeting.token.reset();
  if (neighbour == heir_) greeting.token = token_;
}

}  // namespace merit
