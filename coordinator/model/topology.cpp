#include "coordinator/model/topology.hpp"

#include <algorithm>
#include <numeric>

#include "agent/model/random.hpp"
#include "coordinator/model/connectivity.hpp"

namespace merit {
namespace {

constexpr std::size_t kCycles = 3;
constexpr std::size_t kFailuresSurvived = 3;

UndirectedGraphBuilder circulant(std::size_t size, std::initializer_list<std::size_t> strides) {
  UndirectedGraphBuilder builder(size);
  for (const std::size_t stride : strides) {
    for (std::size_t unit = 0; unit < size; ++unit) builder.connect(unit, (unit + stride) % size);
  }
  return builder;
}

/// A random 6-regular graph: a circulant one, whose edges then swap ends many times.
Graph random_regular_graph(std::size_t size, Random& random) {
  constexpr std::size_t kSwapsPerEdge = 8;
  using Edge = std::pair<std::size_t, std::size_t>;
  const auto edge = [](std::size_t one, std::size_t other) -> Edge {
    return std::minmax(one, other);
  };
  std::vector<Edge> edges;
  for (std::size_t stride = 1; stride <= kCycles; ++stride) {
    for (std::size_t unit = 0; unit < size; ++unit)
      edges.push_back(edge(unit, (unit + stride) % size));
  }
  Adjacency adjacent = circulant(size, {1, 2, 3}).graph().listeners();
  const auto is_edge = [&](std::size_t one, std::size_t other) {
    return std::find(adjacent[one].begin(), adjacent[one].end(), other) != adjacent[one].end();
  };
  const auto rewire = [&](std::size_t unit, std::size_t from, std::size_t to) {
    *std::find(adjacent[unit].begin(), adjacent[unit].end(), from) = to;
  };
  for (std::size_t swap = 0; swap < kSwapsPerEdge * edges.size(); ++swap) {
    Edge& first = edges[random.below(edges.size())];
    Edge& second = edges[random.below(edges.size())];
    const auto [a, b] = first;
    auto [c, d] = second;
    if (random.chance(0.5)) std::swap(c, d);
    if (a == c || b == d || is_edge(a, c) || is_edge(b, d)) continue;
    rewire(a, b, c);
    rewire(b, a, d);
    rewire(c, d, a);
    rewire(d, c, b);
    first = edge(a, c);
    second = edge(b, d);
  }
  std::sort(edges.begin(), edges.end());
  UndirectedGraphBuilder builder(size);
  for (const auto& [one, other] : edges) builder.connect(one, other);
  return builder.graph();
}

}  // namespace

void UndirectedGraphBuilder::connect(std::size_t one, std::size_t other) {
  if (one == other || !connected_.insert(std::minmax(one, other)).second) return;
  graph_.links.push_back({one, other, kDefaultWeight});
  graph_.links.push_back({other, one, kDefaultWeight});
}

Graph paper_directed_graph() {
  Graph graph = circulant(kPaperUnits, {3, 6}).graph();
  for (std::size_t unit = 0; unit < kPaperUnits; ++unit) {
    graph.links.push_back({(unit + 1) % kPaperUnits, unit, kDefaultWeight});
  }
  return graph;
}

Graph paper_undirected_graph() {
  return circulant(kPaperUnits, {1, 3, 6}).graph();
}

Graph ring_graph(std::size_t size) {
  return circulant(size, {1}).graph();
}

Graph line_graph(std::size_t size) {
  UndirectedGraphBuilder builder(size);
  for (std::size_t unit = 1; unit < size; ++unit) builder.connect(unit - 1, unit);
  return builder.graph();
}

Graph star_graph(std::size_t size) {
  UndirectedGraphBuilder builder(size);
  for (std::size_t unit = 1; unit < size; ++unit) builder.connect(0, unit);
  return builder.graph();
}

Graph complete_graph(std::size_t size) {
  UndirectedGraphBuilder builder(size);
  for (std::size_t unit = 1; unit < size; ++unit) {
    for (std::size_t other = 0; other < unit; ++other) builder.connect(other, unit);
  }
  return builder.graph();
}

Graph automatic_graph(std::size_t size) {
  if (size <= 2 * kCycles + 1) return complete_graph(size);
  // Nearly every random regular graph passes, so this rarely goes round twice.
  for (Random random(size);;) {
    Graph graph = random_regular_graph(size, random);
    if (survives_failures(graph.listeners(), kFailuresSurvived)) return graph;
  }
}

}  // namespace merit
