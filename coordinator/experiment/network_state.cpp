#include "coordinator/experiment/network_state.hpp"

#include <algorithm>
#include <map>

namespace merit {

NetworkState::NetworkState(const Adjacency& neighbours, std::uint64_t seed, Fleet& fleet)
    : neighbours_(neighbours), seeds_(seed), fleet_(fleet), side_(neighbours.size()) {
  for (const auto& list : neighbours) wanted_.emplace_back(list.size());
  in_force_ = wanted_;
}

std::size_t NetworkState::place_of(std::size_t neighbour, std::size_t unit) const {
  const auto& list = neighbours_[unit];
  return static_cast<std::size_t>(std::find(list.begin(), list.end(), neighbour) - list.begin());
}

LinkFaults* NetworkState::wanted(std::size_t from, std::size_t to) {
  return &wanted_[from][place_of(to, from)];
}

void NetworkState::change(const NetworkChange& change) {
  const auto apply = [&](LinkFaults& faults) {
    for (std::size_t key = 0; key < kFaultKeys.size(); ++key) {
      if (const auto value = change.values[key]) faults.*kFaultKeys[key].field = *value;
    }
  };
  if (change.link) {
    apply(*wanted(change.link->from, change.link->to));
    if (change.link->both) apply(*wanted(change.link->to, change.link->from));
  } else {
    for (auto& list : wanted_) std::for_each(list.begin(), list.end(), apply);
  }
  put_in_force();
}

void NetworkState::set_cut(const LinkChoice& link, bool cut) {
  LinkFaults& forward = *wanted(link.from, link.to);
  LinkFaults& back = *wanted(link.to, link.from);
  forward.cut_state = back.cut_acknowledgement = cut;
  if (link.both) back.cut_state = forward.cut_acknowledgement = cut;
  put_in_force();
}

void NetworkState::partition(const std::vector<std::size_t>& side) {
  std::map<std::size_t, std::size_t> split_off;
  for (const std::size_t unit : side)
    side_[unit] = split_off.emplace(side_[unit], sides_++).first->second;
  put_in_force();
}

void NetworkState::heal() {
  std::fill(side_.begin(), side_.end(), 0);
  put_in_force();
}

void NetworkState::put_in_force() {
  for (std::size_t unit = 0; unit < wanted_.size(); ++unit) {
    for (std::size_t i = 0; i < wanted_[unit].size(); ++i) {
      LinkFaults faults = wanted_[unit][i];
      if (side_[unit] != side_[neighbours_[unit][i]])
        faults.cut_state = faults.cut_acknowledgement = true;
      if (faults == in_force_[unit][i]) continue;
      in_force_[unit][i] = faults;
      fleet_.set_faults(unit, i, faults, seeds_.next());
    }
  }
}

}  // namespace merit
