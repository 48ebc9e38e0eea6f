#include "coordinator/operation/record_follower.hpp"

#include <utility>

namespace merit {

RecordFollower::RecordFollower(Attachment& attached)
    : attached_(attached), events_seen_(attached.store().read().events_so_far) {}

void RecordFollower::collect(const Record& record) {
  for (Event& event : record.events_after(events_seen_)) news_.push_back(std::move(event));
  events_seen_ = record.events_so_far;
}

void RecordFollower::announce(const Event& event) {
  const auto change = [&](Record& record) {
    if (record.is_down) return;
    collect(record);
    attached_.enter(event, record);
    ++events_seen_;
  };
  attached_.store().edit(change, Sync::later);
  faults_.apply(event);
}

std::vector<Event> RecordFollower::news() {
  const Record& record = attached_.store().read();
  collect(record);
  for (const Event& event : news_) faults_.apply(event);
  if (faults_ != record.faults) {
    const Graph& graph = attached_.deployment().scenario.graph;
    for (const auto& events : {faults_.undoing(graph), record.faults.as_events(graph)})
      news_.insert(news_.end(), events.begin(), events.end());
    faults_ = record.faults;
  }
  return std::exchange(news_, {});
}

}  // namespace merit
