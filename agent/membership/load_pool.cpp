#include "agent/membership/load_pool.hpp"

#include <cmath>

namespace merit {
namespace {

constexpr double kSameSumShare = 1e-9;
// Beyond this, the bases no longer say how the loads are spread.
constexpr double kLargestScale = 1e6;

}  // namespace

LoadPool::Seat& LoadPool::seat_of(std::size_t neighbour) {
  if (neighbour >= seats_.size()) seats_.resize(neighbour + 1);
  return seats_[neighbour];
}

void LoadPool::hear(std::size_t neighbour, const PoolNews& news) {
  Seat& seat = seat_of(neighbour);
  const PoolNews before = std::exchange(seat.news, news);
  if (news.will.version == 0) {
    seat.news.will = before.will;
  } else {
    seat.is_will_inherited = false;
  }
  if (seat.kin == Kin::child)
    is_stale_ = is_stale_ || news.load_mw != before.load_mw || news.base_mw != before.base_mw;
  if (seat.kin == Kin::parent)
    is_stale_ = is_stale_ || news.total_mw != before.total_mw || news.scale != before.scale;
}

void LoadPool::meet(std::size_t neighbour) {
  Seat& seat = seat_of(neighbour);
  seat.is_will_inherited = seat.news.will.version > 0;
}

void LoadPool::set_kin(std::size_t neighbour, Kin kin) {
  if (std::exchange(seat_of(neighbour).kin, kin) != kin) is_stale_ = true;
}

void LoadPool::set_own_load(double mw) {
  if (std::exchange(own_mw_, mw) != mw) is_stale_ = true;
}

void LoadPool::set_base() {
  own_base_mw_ = std::abs(news_.scale) * kLargestScale > 1 ? own_mw_ / news_.scale : own_mw_;
  is_stale_ = true;
}

void LoadPool::set_lead(std::optional<double> base_mw) {
  if (std::exchange(lead_base_mw_, base_mw) != base_mw) is_stale_ = true;
}

void LoadPool::set_away_mw(double mw) {
  if (std::exchange(away_mw_, mw) != mw) is_stale_ = true;
}

void LoadPool::add_up() {
  is_stale_ = false;
  const PoolNews before = news_;
  news_.load_mw = own_mw_;
  news_.base_mw = own_base_mw_;
  for (const Seat& seat : seats_) {
    if (seat.kin == Kin::child) {
      news_.load_mw += seat.news.load_mw;
      news_.base_mw += seat.news.base_mw;
    } else if (seat.kin == Kin::parent) {
      news_.total_mw = seat.news.total_mw;
      news_.scale = seat.news.scale;
    }
  }
  // While the tree is changing the sums lack some units, which their base shows.
  if (lead_base_mw_ &&
      std::abs(news_.base_mw - *lead_base_mw_) <= kSameSumShare * std::abs(news_.base_mw)) {
    news_.total_mw = news_.load_mw + away_mw_;
    if (std::abs(news_.load_mw) < kLargestScale * std::abs(news_.base_mw))
      news_.scale = news_.load_mw / news_.base_mw;
  }
  has_changed_ = has_changed_ || news_ != before;
}

}  // namespace merit
