#pragma once

#include <cstddef>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

namespace merit {

/// `from` sends and `to` hears. Units are numbered by their place in the fleet.
struct Link {
  std::size_t from = 0;
  std::size_t to = 0;
  double weight = 0;

  bool operator==(const Link&) const = default;
};

using Adjacency = std::vector<std::vector<std::size_t>>;

inline constexpr std::size_t kUnreachable = std::numeric_limits<std::size_t>::max();

/// Goes out from `queue`, nearest first, and gives each vertex that is marked kUnreachable its
/// forerunner's mark plus `step`.
void spread_marks(const Adjacency& adjacency, std::vector<std::size_t> queue, std::size_t step,
                  std::vector<std::size_t>& marks);

/// Hops from `source` to each vertex.
std::vector<std::size_t> hops_from(const Adjacency& adjacency, std::size_t source);

/// Who talks to whom.
struct Graph {
  std::size_t size = 0;
  std::vector<Link> links;

  [[nodiscard]] Adjacency listeners() const;
  [[nodiscard]] Adjacency heard() const;
  /// Each unit's d: the total weight that it hears.
  [[nodiscard]] std::vector<double> heard_weights() const;
  /// Each unit's s: the total weight of its listeners.
  [[nodiscard]] std::vector<double> sent_weights() const;
  /// The largest d or s.
  [[nodiscard]] double heaviest_degree() const;
  [[nodiscard]] bool is_balanced() const;
  /// Two units such that no path leads from the first to the second, if there are any.
  [[nodiscard]] std::optional<std::pair<std::size_t, std::size_t>> missing_path() const;
  /// The most hops between `unit` and any other, either way.
  [[nodiscard]] std::size_t depth_from(std::size_t unit) const;

  [[nodiscard]] Graph scaled(double factor) const;
  /// The graph among the units that are `kept`, renumbered.
  [[nodiscard]] Graph among(const std::vector<bool>& kept) const;
};

}  // namespace merit
