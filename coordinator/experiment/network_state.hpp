#pragma once

#include <cstdint>
#include <vector>

#include "coordinator/experiment/fleet.hpp"
#include "coordinator/model/standing_faults.hpp"

namespace merit {

/// Adds up the network events so far into the faults between each pair of neighbours, and keeps
/// the fleet's shims in step with them.
class NetworkState {
 public:
  NetworkState(const Adjacency& neighbours, std::uint64_t seed, Fleet& fleet);

  /// For an event that acts on links.
  void apply(const Event& event);

  [[nodiscard]] const LinkFaults& faults(std::size_t unit, std::size_t neighbour) const {
    return in_force_[unit][neighbour];
  }
  /// On the messages from one unit to another, which must be neighbours.
  [[nodiscard]] const LinkFaults& faults_between(std::size_t from, std::size_t to) const {
    return in_force_[from][place_of(to, from)];
  }

 private:
  [[nodiscard]] std::size_t place_of(std::size_t neighbour, std::size_t unit) const;

  const Adjacency& neighbours_;
  Random seeds_;
  Fleet& fleet_;
  StandingFaults wanted_;
  std::vector<std::vector<LinkFaults>> in_force_;
};

}  // namespace merit
