#include "coordinator/experiment/network_state.hpp"

#include <algorithm>

namespace merit {

NetworkState::NetworkState(const Adjacency& neighbours, std::uint64_t seed, Fleet& fleet)
    : neighbours_(neighbours), seeds_(seed), fleet_(fleet) {
  for (const auto& list : neighbours) in_force_.emplace_back(list.size());
}

std::size_t NetworkState::place_of(std::size_t neighbour, std::size_t unit) const {
  const auto& list = neighbours_[unit];
  return static_cast<std::size_t>(std::find(list.begin(), list.end(), neighbour) - list.begin());
}

void NetworkState::apply(const Event& event) {
  wanted_.apply(event);
  for (std::size_t unit = 0; unit < in_force_.size(); ++unit) {
    for (std::size_t i = 0; i < in_force_[unit].size(); ++i) {
      const LinkFaults faults = wanted_.between(unit, neighbours_[unit][i]);
      if (faults == in_force_[unit][i]) continue;
      in_force_[unit][i] = faults;
      fleet_.set_faults(unit, i, faults, seeds_.next());
    }
  }
}

}  // namespace merit
