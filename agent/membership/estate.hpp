#pragma once

#include <cstdint>
#include <optional>

#include "agent/membership/greeting.hpp"

namespace merit {

/// Under `hold`: the share of this unit's last incarnation. Its heirs take their parts when they
/// see the restart. This unit stands in for those that are out of reach, until they turn up.
/// Each method gives the MW to add to the carry.
class Estate {
 public:
  /// If its plant has run on, the fleet gets back what that makes, whatever the heirs have taken.
  explicit Estate(std::optional<double> running_mw) : running_mw_(running_mw) {}

  /// Call once for each heir that says what it took.
  double note_heir(const Bequest& inherited) {
    if (running_mw_) return (heirs_++ == 0 ? *running_mw_ : 0) - inherited.mw;
    if (heirs_++ == 0) bequest_ = inherited;
    if (parts_claimed_ == 0) return 0;
    --parts_claimed_;
    return -bequest_.mw;
  }

  /// Call when the first round has found that somebody is missing.
  double claim_the_rest() {
    parts_claimed_ = bequest_.parts > heirs_ ? bequest_.parts - heirs_ : 0;
    return bequest_.mw * parts_claimed_;
  }

  /// A balanced round has set all shares right.
  void close() { parts_claimed_ = 0; }

 private:
  std::optional<double> running_mw_;
  Bequest bequest_;
  std::uint32_t heirs_ = 0;
  std::uint32_t parts_claimed_ = 0;
};

}  // namespace merit
