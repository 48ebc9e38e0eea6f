#pragma once

#include <atomic>
#include <deque>
#include <map>
#include <mutex>
#include <thread>

#include "coordinator/operation/attachment.hpp"
#include "coordinator/system/file_lock.hpp"

namespace merit {

/// Looks after a deployment on a thread of its own, for as long as it is watched. It performs the
/// dashboard's events just as `merit ctl` does, and gives agents the orders that they lack.
class Keeper {
 public:
  Keeper(std::filesystem::path folder, AttachOptions options);
  Keeper(const Keeper&) = delete;
  Keeper& operator=(const Keeper&) = delete;
  /// Ends the pauses that it began.
  ~Keeper();

  void submit(Event event);
  /// Those that it could not close, after why the last event failed, if it did so lately.
  [[nodiscard]] Differences differences() const;

 private:
  struct Pause {
    FileLock claim;
    Clock::time_point end;
  };

  void serve();
  /// Attaches anew if the files have changed. Throws while they are broken.
  Attachment& attachment();
  void perform_next();
  void end_pauses(Clock::time_point due);
  void keep();
  void note_failure(const std::exception& error);

  const std::filesystem::path folder_;
  const AttachOptions options_;
  // Only the thread uses these.
  std::unique_ptr<Attachment> attached_;
  std::uint64_t edit_stamp_ = 0;  ///< of the files that it has read
  std::map<std::size_t, Pause> pauses_;

  mutable std::mutex mutex_;  ///< guards what follows
  std::deque<Event> events_;
  Differences failures_;
  Clock::time_point failed_at_;
  Differences differences_;

  std::atomic<bool> is_ending_ = false;
  std::thread thread_;
};

}  // namespace merit
