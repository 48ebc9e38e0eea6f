#include "coordinator/model/connectivity.hpp"

#include <algorithm>
#include <set>
#include <utility>

namespace merit {
namespace {

/// Counts paths from a source that share no other vertex, by augmenting a unit flow. Vertex v
/// is split into an entrance 2v and an exit 2v+1, so that only one path can pass it.
class DisjointPaths {
 public:
  explicit DisjointPaths(const Adjacency& graph) : graph_(graph), nodes_(2 * graph.size()) {}

  /// Whether `count` paths lead from `source` to nodes, entrances or exits, that `is_goal` accepts.
  template <typename Goal>
  bool exist(std::size_t source, std::size_t count, Goal is_goal) {
    for (const auto& [from, to] : flow_) nodes_[from].has_flow = nodes_[to].has_flow = false;
    flow_.clear();
    used_exits_.clear();
    for (std::size_t found = 0; found < count; ++found) {
      if (!add_path(2 * source + 1, is_goal)) return false;
    }
    return true;
  }

 private:
  /// Kept between searches, so that a short one costs little however large the graph.
  struct Node {
    std::size_t search = 0;
    std::size_t parent = 0;
    bool has_flow = false;
  };

  template <typename Goal>
  bool add_path(std::size_t start, Goal is_goal) {
    nodes_[start].search = ++search_;
    std::vector<std::size_t> queue{start};
    for (std::size_t next = 0; next < queue.size(); ++next) {
      const std::size_t node = queue[next];
      const bool is_exit = node % 2 == 1;
      if (is_goal(node) && (!is_exit || used_exits_.insert(node).second)) {
        for (std::size_t at = node; at != start; at = nodes_[at].parent)
          push_flow(nodes_[at].parent, at);
        return true;
      }
      visit(node, node ^ 1U, !is_exit, queue);
      for (const std::size_t other : graph_[node / 2])
        visit(node, 2 * other + (is_exit ? 0 : 1), is_exit, queue);
    }
    return false;
  }

  void visit(std::size_t node, std::size_t other, bool is_forward,
             std::vector<std::size_t>& queue) {
    const bool is_used =
        nodes_[node].has_flow &&
        flow_.contains(is_forward ? std::pair(node, other) : std::pair(other, node));
    if (is_used == is_forward || std::exchange(nodes_[other].search, search_) == search_) return;
    nodes_[other].parent = node;
    queue.push_back(other);
  }

  void push_flow(std::size_t from, std::size_t to) {
    nodes_[from].has_flow = nodes_[to].has_flow = true;
    if (flow_.erase({to, from}) == 0) flow_.insert({from, to});
  }

  const Adjacency& graph_;
  std::vector<Node> nodes_;
  std::size_t search_ = 0;
  std::set<std::pair<std::size_t, std::size_t>> flow_;
  std::set<std::size_t> used_exits_;
};

}  // namespace

// Even's test (1975): the first k vertices are joined pairwise by k disjoint paths, and each
// later vertex has k disjoint paths to distinct earlier ones.
bool survives_failures(const Adjacency& graph, std::size_t failures) {
  const std::size_t k = failures + 1;
  DisjointPaths paths(graph);
  for (std::size_t vertex = 1; vertex < graph.size(); ++vertex) {
    if (vertex >= k) {
      const auto is_earlier_exit = [&](std::size_t node) {
        return node % 2 == 1 && node / 2 < vertex;
      };
      if (!paths.exist(vertex, k, is_earlier_exit)) return false;
      continue;
    }
    for (std::size_t other = 0; other < vertex; ++other) {
      const bool adjacent = std::count(graph[vertex].begin(), graph[vertex].end(), other) > 0;
      if (!adjacent &&
          !paths.exist(vertex, k, [&](std::size_t node) { return node == 2 * other; })) {
        return false;
      }
    }
  }
  return true;
}

}  // namespace merit
