#pragma once

#include <cstdint>
#include <vector>

#include "agent/compat/fader.hpp"
#include "agent/compat/roll_call.hpp"
#include "agent/law/dac/dac_law.hpp"
#include "agent/membership/membership.hpp"

namespace merit {

/// Recovery as the first release does it: a roll call that closes by a timer, after which every
/// unit fades its carry to zero.
///
/// Agents of that release fade their carries whatever the others do, and carries cancel only if
/// all fade together. So while an island has one of them, all its agents do the same, and
/// Membership's rounds stand still. They resume once a roll call finds none.
class TimedRounds {
 public:
  /// Both must outlive this.
  TimedRounds(const Algorithm& algorithm, Membership& membership, DacLaw& law);

  /// Whether a message that membership has taken gives an agent reason to have timed rounds.
  static bool is_called_for(const RollCallNews& news) {
    return news.is_from_first_release || news.note;
  }

  void receive(std::size_t from, const Greeting& greeting, const RollCallNews& news);
  /// Call after Membership::review_links().
  void tick();
  void address(std::size_t neighbour, RollCallNews& news) const;

  [[nodiscard]] bool is_in_charge() const { return !membership_.runs_rounds_; }
  [[nodiscard]] bool is_rearranging() const {
    return !roll_call_.is_closed() || carry_.value() != 0 || recentring_.value() != 0;
  }
  [[nodiscard]] std::uint64_t island() const {
    return roll_call_.view().upstream.unit * 3 + roll_call_.view().downstream.unit;
  }

 private:
  struct Peer {
    Neighbour::Standing standing;
    bool is_first_release = false;
    std::uint64_t heard = 0;
    std::uint64_t acknowledged = 0;
    RollCallView view;
    double faded_mw = 0;  ///< of what its links froze
  };

  [[nodiscard]] bool has_first_release_neighbour() const;
  [[nodiscard]] bool may_give_up(std::size_t neighbour) const;
  [[nodiscard]] bool has_answered(const Presence& presence) const;
  [[nodiscard]] double fade_ticks() const;
  void notice_link_changes();
  void take_charge(bool is_in_charge);
  void enter_round(std::uint64_t round, double age_ticks);
  void conclude();
  void release_carry();

  Algorithm algorithm_;
  Membership& membership_;
  DacLaw& law_;
  std::vector<Peer> peers_;
  RollCall roll_call_;
  Fader carry_;
  Fader recentring_;
  bool wants_round_ = false;
  bool owes_second_round_ = false;
  std::uint64_t rounds_seen_ = 0;
  std::uint64_t concluded_round_ = 0;
  std::uint64_t concluded_news_ = 0;
};

}  // namespace merit
