#pragma once

#include "agent/compat/roll_call_view.hpp"
#include "agent/law/law.hpp"
#include "agent/law/lines/line_news.hpp"
#include "agent/membership/greeting.hpp"

namespace merit {

/// What one agent tells a neighbour at a tick. proto/merit/peer.proto is the same on the wire.
/// What a quiet tick reads comes first, so that it lies in few cache lines.
struct Message {
  bool is_due = true;  ///< false while the link is hushed, when it need not be sent
  RollCallNews roll_call;
  LawValues values{};  ///< they mean nothing if `greeting.link` is absent
  Greeting greeting;
  LinkAccount account;          ///< only under `hold`
  LawList list;                 ///< in place of `values`, under any law but dac+L∂
  std::vector<LineNews> lines;  ///< in the order of their places
  double kappa_share = 1;       ///< the part of κ that the sender uses, as lines bind
};

}  // namespace merit
