#pragma once

#include <cstddef>
#include <set>
#include <utility>

#include "coordinator/model/graph.hpp"

// The built-in communication graphs.
namespace merit {

/// The paper's weight, which every built-in graph uses.
inline constexpr double kDefaultWeight = 0.1;
inline constexpr std::size_t kPaperUnits = 15;

/// Collects two-way links, ignoring loops and repeats.
class UndirectedGraphBuilder {
 public:
  explicit UndirectedGraphBuilder(std::size_t size) : graph_{size, {}} {}
  void connect(std::size_t one, std::size_t other);
  [[nodiscard]] const Graph& graph() const { return graph_; }

 private:
  Graph graph_;
  std::set<std::pair<std::size_t, std::size_t>> connected_;
};

/// G: unit i hears i+1, and has two-way links with i±3 and i±6.
Graph paper_directed_graph();
/// Ĝ: G with every link two-way.
Graph paper_undirected_graph();
Graph ring_graph(std::size_t size);
Graph line_graph(std::size_t size);
Graph star_graph(std::size_t size);
Graph complete_graph(std::size_t size);

/// Six neighbours each (or all others, in a smaller fleet), a spectral gap that does not shrink
/// with size, and still connected after any three units fail. One size gives one graph.
Graph automatic_graph(std::size_t size);

}  // namespace merit
