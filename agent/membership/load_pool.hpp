#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "agent/membership/pool_news.hpp"
#include "agent/model/prefetch.hpp"

namespace merit {

/// One unit's part in adding up a large fleet's loads. The sum goes up the round's tree and the
/// total comes down it, and each load by itself is known only to its owner's neighbours.
class LoadPool {
 public:
  enum class Kin : std::uint8_t { other, parent, child };

  void hear(std::size_t neighbour, const PoolNews& news);
  /// The neighbour has started afresh, but its will stands until it makes another.
  void meet(std::size_t neighbour);
  void set_kin(std::size_t neighbour, Kin kin);
  void set_own_load(double mw);
  /// A unit's base is its first load that is not 0, over the scale of that time.
  void set_base();
  /// Only for a root whose sum is complete: `base_mw` is that of the sum.
  void set_lead(std::optional<double> base_mw);
  void set_away_mw(double mw);
  /// Call when is_stale(), before news are read.
  void add_up();
  /// Whether the sums or the total have changed since the last call.
  bool take_change() { return std::exchange(has_changed_, false); }

  [[nodiscard]] bool lacks_base() const { return own_base_mw_ == 0 && own_mw_ != 0; }
  [[nodiscard]] bool is_stale() const { return is_stale_; }
  [[nodiscard]] bool is_idle() const { return !is_stale_ && !has_changed_; }
  /// Without the two wills.
  [[nodiscard]] const PoolNews& news() const { return news_; }
  [[nodiscard]] double own_base_mw() const { return own_base_mw_; }
  [[nodiscard]] LoadRecord will_of(std::size_t neighbour) const {
    return neighbour < seats_.size() ? seats_[neighbour].news.will : LoadRecord{};
  }
  /// Whether anything that the neighbour says, but for its will, is used here.
  [[nodiscard]] bool is_kin(std::size_t neighbour) const {
    return neighbour < seats_.size() && seats_[neighbour].kin != Kin::other;
  }
  void prefetch_seats() const { prefetch(seats_.data(), seats_.data() + seats_.size()); }
  [[nodiscard]] bool owes_will_to(std::size_t neighbour) const {
    return neighbour < seats_.size() && seats_[neighbour].is_will_inherited;
  }

 private:
  struct Seat {
    PoolNews news;
    Kin kin = Kin::other;
    bool is_will_inherited = false;
  };

  Seat& seat_of(std::size_t neighbour);

  bool is_stale_ = true;
  bool has_changed_ = false;
  double own_mw_ = 0;
  double own_base_mw_ = 0;
  double away_mw_ = 0;
  std::optional<double> lead_base_mw_;
  PoolNews news_;
  std::vector<Seat> seats_;
};

}  // namespace merit
