#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "agent/membership/ledger_entry.hpp"
#include "agent/membership/round_note.hpp"

namespace merit {

/// The sender's view of its link to the receiver.
enum class LinkPhase : std::uint8_t {
  absent,     ///< there is no such link; the message only acknowledges
  offered,    ///< not acknowledged lately
  counted,    ///< in use by the law at both ends
  suspended,  ///< it works, but no round has yet found both ends in one island
};

/// What a leaver hands to its heir.
struct Token {
  double v = 0;
  double load_mw = 0;
};

/// Under `hold`: one of the equal parts of a unit's share that its neighbours take if it trips or
/// restarts.
struct Bequest {
  double mw = 0;
  std::uint32_t parts = 0;  ///< 0 for no bequest
};

inline constexpr std::uint32_t kMostRestTicks = 100;

/// Membership's part of a message. It is a whole state: only the newest from a neighbour matters.
struct Greeting {
  std::uint64_t incarnation = 0;
  std::uint64_t sequence = 0;
  std::uint64_t echo_incarnation = 0;  ///< of the newest message from the receiver
  std::uint64_t echo_sequence = 0;

  LinkPhase link = LinkPhase::absent;
  bool hearing = false;  ///< acknowledges the link in the other direction
  bool leaving = false;
  bool handed_over = false;  ///< the leaver's token has been taken
  bool farewell_heard = false;
  bool token_taken = false;
  std::uint32_t rest_ticks = 0;  ///< if not 0, the sender needs a message only that often
  double staleness_ticks = 0;    ///< the least that the receiver is to pace itself by

  // News is repeated until its number comes back, so a quiet fleet sends none.
  std::uint64_t note_echo = 0;
  std::uint64_t ledger_number = 0;
  std::uint64_t ledger_echo = 0;
  std::shared_ptr<const RoundNote> note;
  std::vector<LedgerEntry> ledger;
  std::optional<PoolNews> pool;
  std::optional<Token> token;
  Bequest bequest;
  Bequest inherited;  ///< by the sender, from the receiver's last incarnation
};

}  // namespace merit
