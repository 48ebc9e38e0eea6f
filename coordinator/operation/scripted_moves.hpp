#pragma once

#include <set>

#include "coordinator/operation/attachment.hpp"

namespace merit {

/// The leaves and joins of a scenario that is being played, until each is seen to have happened.
/// A run keeps time, so it cannot wait for them as `merit ctl` does.
class ScriptedMoves {
 public:
  explicit ScriptedMoves(Attachment& attached) : attached_(attached) {}

  void note(const Event& event);
  /// Call it at each tick.
  void follow();
  /// Once the run is over: waits for the plants of those that leave, and returns what failed.
  Differences await_all();

 private:
  /// Another command may have asked for something else since.
  [[nodiscard]] bool is_still_asked(std::size_t unit, UnitState state) const;
  Differences failed_joins();
  Differences failed_leaves();

  Attachment& attached_;
  std::set<std::size_t> joining_;
  std::set<std::size_t> leaving_;
};

}  // namespace merit
