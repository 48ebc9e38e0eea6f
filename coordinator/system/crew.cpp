#include "coordinator/system/crew.hpp"

#include <chrono>
#include <utility>

namespace merit {
namespace {

// Waking a thread takes about as long as a tick of a thousand agents, so it first stays awake.
constexpr std::chrono::microseconds kAlertTime{300};

}  // namespace

Crew::Crew(std::size_t hands, std::size_t items)
    : items_(items), items_a_hand_(std::max<std::size_t>((items + hands - 1) / hands, 1)) {
  for (std::size_t hand = 1; hand < hands; ++hand) helpers_.emplace_back(&Crew::serve, this, hand);
}

Crew::~Crew() {
  work_ = nullptr;
  ++round_;
  announce();
  for (std::thread& helper : helpers_) helper.join();
}

void Crew::share_among_all(const std::function<void(Share)>& work) {
  work_ = &work;
  busy_ = helpers_.size();
  ++round_;
  announce();
  do_share(0);
  await([&] { return busy_ == 0; });
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

void Crew::do_share(std::size_t hand) {
  try {
    (*work_)(share_of(hand));
  } catch (...) {
    const std::scoped_lock lock(mutex_);
    failure_ = std::current_exception();
  }
}

void Crew::serve(std::size_t hand) {
  for (std::size_t rounds = 1;; ++rounds) {
    await([&] { return round_ == rounds; });
    if (work_ == nullptr) return;
    do_share(hand);
    if (--busy_ == 0) announce();
  }
}

void Crew::await(const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + kAlertTime;
  while (std::chrono::steady_clock::now() < deadline) {
    if (condition()) return;
    std::this_thread::yield();
  }
  std::unique_lock lock(mutex_);
  changed_.wait(lock, condition);
}

void Crew::announce() {
  // Whoever has just found the condition false is waiting by the time that the lock is free.
  const std::scoped_lock lock(mutex_);
  changed_.notify_all();
}

}  // namespace merit
