#include "coordinator/model/connectivity.hpp"

#include <algorithm>
#include <set>
#include <unordered_map>
#include <utility>

namespace merit {
namespace {

/// Counts paths from a source that share no other vertex, by augmenting a unit flow. Vertex v
/// is split into an entrance 2v and an exit 2v+1, so that only one path can pass it.
class DisjointPaths {
 public:
  DisjointPaths(const Adjacency& graph, std::size_t source)
      : graph_(graph), start_(2 * source + 1) {}

  /// Adds a path to the first node, entrance or exit, that `is_goal` accepts.
  template <typename Goal>
  bool add(Goal is_goal) {
    std::unordered_map<std::size_t, std::size_t> parent{{start_, start_}};
    std::vector<std::size_t> queue{start_};
    for (std::size_t next = 0; next < queue.size(); ++next) {
      const std::size_t node = queue[next];
      if (is_goal(node) && (node % 2 == 0 || used_exits_.insert(node).second)) {
        for (std::size_t at = node; at != start_; at = parent[at]) push_flow(parent[at], at);
        return true;
      }
      const auto visit = [&](std::size_t other, bool is_forward) {
        const bool has_room =
            is_forward ? !flow_.contains({node, other}) : flow_.contains({other, node});
        if (has_room && parent.emplace(other, node).second) queue.push_back(other);
      };
      const bool is_exit = node % 2 == 1;
      visit(node ^ 1U, !is_exit);
      for (const std::size_t other : graph_[node / 2])
        visit(2 * other + (is_exit ? 0 : 1), is_exit);
    }
    return false;
  }

 private:
  void push_flow(std::size_t from, std::size_t to) {
    if (flow_.erase({to, from}) == 0) flow_.insert({from, to});
  }

  const Adjacency& graph_;
  std::size_t start_;
  std::set<std::pair<std::size_t, std::size_t>> flow_;
  std::set<std::size_t> used_exits_;
};

template <typename Goal>
bool has_paths(const Adjacency& graph, std::size_t source, std::size_t count, Goal is_goal) {
  DisjointPaths paths(graph, source);
  for (std::size_t found = 0; found < count; ++found) {
    if (!paths.add(is_goal)) return false;
  }
  return true;
}

}  // namespace

// Even's test (1975): the first k vertices are joined pairwise by k disjoint paths, and each
// later vertex has k disjoint paths to distinct earlier ones.
bool survives_failures(const Adjacency& graph, std::size_t failures) {
  const std::size_t k = failures + 1;
  for (std::size_t vertex = 1; vertex < graph.size(); ++vertex) {
    if (vertex >= k) {
      const auto is_earlier_exit = [&](std::size_t node) {
        return node % 2 == 1 && node / 2 < vertex;
      };
      if (!has_paths(graph, vertex, k, is_earlier_exit)) return false;
      continue;
    }
    for (std::size_t other = 0; other < vertex; ++other) {
      const bool adjacent = std::count(graph[vertex].begin(), graph[vertex].end(), other) > 0;
      if (!adjacent &&
          !has_paths(graph, vertex, k, [&](std::size_t node) { return node == 2 * other; })) {
        return false;
      }
    }
  }
  return true;
}

}  // namespace merit
