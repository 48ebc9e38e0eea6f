#pragma once

#include "coordinator/operation/attachment.hpp"

namespace merit {

struct Start {
  Units units;
  /// The join or restart of the one unit, if that is the cause. Its old process is killed, and one
  /// link is then enough, since the others may be cut for real.
  std::optional<Event> event;
  /// Units whose files have changed, so that their hosts get them too.
  Units also_prepared;
  /// Called once the new agents answer, before any other agent hears of them.
  std::function<void()> on_answer = [] {};
};

/// Makes the units members, starts or resumes their agents, and returns once each is in the
/// fleet with its orders, its links and its plant. If one that it started is not, it stops them
/// all again and throws. The caller has the turn.
void bring_up(Attachment& attached, const Start& start);

}  // namespace merit
