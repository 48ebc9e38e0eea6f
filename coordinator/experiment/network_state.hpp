#pragma once

#include <cstdint>
#include <vector>

#include "coordinator/experiment/fleet.hpp"
#include "coordinator/model/event.hpp"
#include "coordinator/model/graph.hpp"

namespace merit {

/// Adds up the network events so far into the faults between each pair of neighbours, and keeps
/// the fleet's shims in step with them.
class NetworkState {
 public:
  NetworkState(const Adjacency& neighbours, std::uint64_t seed, Fleet& fleet);

  void change(const NetworkChange& change);
  void set_cut(const LinkChoice& link, bool cut);
  /// Partitions add up: each splits its units from all others, until heal().
  void partition(const std::vector<std::size_t>& side);
  void heal();

  [[nodiscard]] const LinkFaults& faults(std::size_t unit, std::size_t neighbour) const {
    return in_force_[unit][neighbour];
  }
  /// On the messages from one unit to another, which must be neighbours.
  [[nodiscard]] const LinkFaults& faults_between(std::size_t from, std::size_t to) const {
    return in_force_[from][place_of(to, from)];
  }

 private:
  [[nodiscard]] std::size_t place_of(std::size_t neighbour, std::size_t unit) const;
  LinkFaults* wanted(std::size_t from, std::size_t to);
  void put_in_force();

  const Adjacency& neighbours_;
  Random seeds_;
  Fleet& fleet_;
  std::vector<std::vector<LinkFaults>> wanted_;  ///< without partitions
  std::vector<std::vector<LinkFaults>> in_force_;
  std::vector<std::size_t> side_;
  std::size_t sides_ = 1;
};

}  // namespace merit
