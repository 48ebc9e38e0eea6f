#include "coordinator/operation/keeper.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "coordinator/deployment/locks.hpp"
#include "coordinator/operation/events.hpp"
#include "coordinator/operation/reconcile.hpp"

namespace merit {

Keeper::Keeper(std::filesystem::path folder, AttachOptions options)
    : folder_(std::move(folder)), options_(std::move(options)), thread_([this] { serve(); }) {}

Keeper::~Keeper() {
  is_ending_ = true;
  thread_.join();
}

void Keeper::submit(Event event) {
  constexpr std::size_t kMostWaiting = 1000;
  const std::scoped_lock lock(mutex_);
  if (events_.size() < kMostWaiting) return events_.push_back(std::move(event));
  failures_ = {{.what = "an event was dropped, since too many are waiting"}};
  failed_at_ = Clock::now();
}

Differences Keeper::differences() const {
  constexpr std::chrono::minutes kShownFor{1};
  const std::scoped_lock lock(mutex_);
  Differences all = Clock::now() < failed_at_ + kShownFor ? failures_ : Differences();
  all.insert(all.end(), differences_.begin(), differences_.end());
  return all;
}

void Keeper::serve() {
  constexpr std::chrono::milliseconds kKeepEvery{500};
  for (Clock::time_point keep_at; !is_ending_;) {
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
    try {
      if (attached_) attached_->fleet().poll();
      perform_next();
      end_pauses(Clock::now());
    } catch (const std::exception& error) {
      note_failure(error);
    }
    if (Clock::now() < keep_at) continue;
    try {
      keep();
    } catch (const std::exception& error) {
      const std::scoped_lock lock(mutex_);
      differences_ = {{.what = error.what()}};
    }
    keep_at = Clock::now() + kKeepEvery;
  }
  while (!pauses_.empty()) {
    try {
      end_pauses(Clock::time_point::max());
    } catch (const std::exception& error) {
      note_failure(error);
    }
  }
}

Attachment& Keeper::attachment() {
  const std::uint64_t stamp = attached_ ? edit_stamp(attached_->deployment()) : 0;
  if (attached_ && stamp == edit_stamp_ && !attached_->deployment().is_outdated())
    return *attached_;
  const std::string fleet = attached_ ? attached_->deployment().fleet : "";
  attached_ = std::make_unique<Attachment>(folder_, options_);
  edit_stamp_ = fleet.empty() ? edit_stamp(attached_->deployment()) : stamp;
  attached_->greet();
  if (!fleet.empty() && fleet != attached_->deployment().fleet) {
    const std::scoped_lock lock(mutex_);
    events_.clear();
    pauses_.clear();
  }
  return *attached_;
}

void Keeper::perform_next() {
  std::unique_lock lock(mutex_);
  if (events_.empty()) return;
  lock.unlock();
  const auto turn = try_turn(folder_, {});
  if (!turn) return;
  Attachment& attached = attachment();
  lock.lock();
  if (events_.empty()) return;
  const Event event = std::move(events_.front());
  events_.pop_front();
  failures_.clear();
  lock.unlock();
  require_agents(attached, &event);
  if (auto claim = perform(attached, event).pause) {
    const auto length = std::chrono::duration_cast<Clock::duration>(Seconds(event.seconds));
    pauses_.insert_or_assign(event.unit, Pause{std::move(*claim), Clock::now() + length});
  }
}

void Keeper::end_pauses(Clock::time_point due) {
  const auto over = std::find_if(pauses_.begin(), pauses_.end(),
                                 [&](const auto& entry) { return entry.second.end <= due; });
  if (over == pauses_.end()) return;
  const std::size_t unit = over->first;
  pauses_.erase(over);
  // A file that was broken meanwhile must not keep a unit paused.
  end_pause(attached_->deployment().is_outdated() ? attachment() : *attached_, unit);
}

void Keeper::keep() {
  Attachment& attached = attachment();
  tidy_up(attached);
  const Record& record = attached.store().read();
  const std::vector<Gap> gaps = compare(attached, record);
  const bool can_help = std::any_of(gaps.begin(), gaps.end(), [](const Gap& gap) {
    return !gap.orders.empty() &&
           (gap.remedy == Gap::Remedy::plain || gap.remedy == Gap::Remedy::needs_turn);
  });
  // A scenario that is being played gives its own orders, with its own seeds.
  if (can_help && !record.is_down && !record.faults_after_play) {
    if (const auto turn = try_turn(folder_, {}); turn && !attached.deployment().is_outdated()) {
      attached.require_ownership();
      close_gaps(attached, {.matters = [](const Gap& /*gap*/) { return false; }});
    }
  }
  Differences differences = differences_of(attached);
  const std::scoped_lock lock(mutex_);
  differences_ = std::move(differences);
}

void Keeper::note_failure(const std::exception& error) {
  Differences failures = causes_of(error);
  failures.insert(failures.begin(), {.what = error.what()});
  const std::scoped_lock lock(mutex_);
  failed_at_ = Clock::now();
  if (!failures_.empty() && failures_.front().what == failures.front().what) return;
  for (const Difference& failure : failures) fmt::print(stderr, "merit: {}\n", failure.text());
  failures_ = std::move(failures);
}

}  // namespace merit
