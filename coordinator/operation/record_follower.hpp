#pragma once

#include <vector>

#include "coordinator/operation/attachment.hpp"

namespace merit {

/// Keeps a run on a deployment and the record in step, while other commands change it too.
class RecordFollower {
 public:
  explicit RecordFollower(Attachment& attached);

  /// Writes an event of the run's own into the record. Call it before the event happens, so that
  /// no other command finds the fleet ahead of the record and takes the event back.
  void announce(const Event& event);
  /// What other commands have asked for since the last call. The faults that these events leave
  /// are the record's, even if it has lost some of them or taken one back.
  std::vector<Event> news();

 private:
  void collect(const Record& record);

  Attachment& attached_;
  std::uint64_t events_seen_;
  StandingFaults faults_;  ///< as the run has them
  std::vector<Event> news_;
};

}  // namespace merit
