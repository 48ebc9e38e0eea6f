#pragma once

#include <cstddef>
#include <variant>

#include "agent/membership/greeting.hpp"

// What membership asks of the control law. The caller owes each to the law, in order, before it
// calls membership again.
namespace merit {
namespace effect {

/// A neighbour has started afresh.
struct Meet {
  std::size_t neighbour = 0;
};
/// Which of the links from and to a neighbour now count.
struct UseLinks {
  std::size_t neighbour = 0;
  bool from = false;
  bool to = false;
};
struct AddCarry {
  double mw = 0;
};
/// Unlike a carry, no round cancels a trim.
struct AddTrim {
  double mw = 0;
};
/// This unit is a leaver's heir.
struct TakeToken {
  Token token;
};
struct LearnBounds {
  FleetBounds bounds;
};
struct LearnShape {
  IslandShape shape;
};

}  // namespace effect

using Effect = std::variant<effect::Meet, effect::UseLinks, effect::AddCarry, effect::AddTrim,
                            effect::TakeToken, effect::LearnBounds, effect::LearnShape>;

}  // namespace merit
