#pragma once

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace merit {

/// Threads that share one piece of work after another, each too short to start threads for.
class Crew {
 public:
  /// One thread's part of some items.
  struct Share {
    std::size_t hand = 0;
    std::size_t begin = 0;
    std::size_t end = 0;
  };

  /// The caller is one of the `hands`.
  Crew(std::size_t hands, std::size_t items);
  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;
  ~Crew();

  [[nodiscard]] std::size_t hands() const { return helpers_.size() + 1; }
  [[nodiscard]] std::size_t hand_of(std::size_t item) const { return item / items_a_hand_; }

  /// Returns once every hand has done its share. An exception from any is thrown on.
  template <typename Work>
  void share(const Work& work) {
    if (helpers_.empty()) return work(share_of(0));
    share_among_all(std::cref(work));
  }

 private:
  [[nodiscard]] Share share_of(std::size_t hand) const {
    return {hand, std::min(hand * items_a_hand_, items_),
            std::min((hand + 1) * items_a_hand_, items_)};
  }
  void share_among_all(const std::function<void(Share)>& work);
  void do_share(std::size_t hand);
  void serve(std::size_t hand);
  void await(const std::function<bool()>& condition);
  void announce();

  std::size_t items_;
  std::size_t items_a_hand_;
  const std::function<void(Share)>* work_ = nullptr;  ///< null to end the helpers
  std::atomic<std::size_t> round_ = 0;
  std::atomic<std::size_t> busy_ = 0;
  std::exception_ptr failure_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<std::thread> helpers_;
};

}  // namespace merit
