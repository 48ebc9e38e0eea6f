#pragma once

#include <functional>
#include <optional>
#include <string>

#include "coordinator/deployment/deployment.hpp"
#include "coordinator/model/record.hpp"
#include "coordinator/system/files.hpp"

namespace merit {

inline constexpr unsigned kRecordFormat = 1;

/// A deployment's record on disk. Any number of commands may read and edit it at once.
class RecordStore {
 public:
  explicit RecordStore(const Deployment& deployment) : deployment_(deployment) {}

  /// The newest. It is parsed again only if the file has changed.
  const Record& read();
  /// Reads, changes and writes it in one step.
  const Record& edit(const std::function<void(Record&)>& change, Sync sync = Sync::to_disk);

 private:
  const Deployment& deployment_;
  std::optional<std::string> text_;  ///< that `record_` was parsed from
  Record record_;
};

// These two need no scenario, so they work on a deployment that is broken.
void record_as_down(const std::filesystem::path& folder);
bool is_recorded_as_down(const std::filesystem::path& folder);

}  // namespace merit
