#include "coordinator/model/graph.hpp"

#include <algorithm>
#include <cmath>

namespace merit {

void spread_marks(const Adjacency& adjacency, std::vector<std::size_t> queue, std::size_t step,
                  std::vector<std::size_t>& marks) {
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const std::size_t vertex = queue[next];
    for (const std::size_t other : adjacency[vertex]) {
      if (marks[other] != kUnreachable) continue;
      marks[other] = marks[vertex] + step;
      queue.push_back(other);
    }
  }
}

std::vector<std::size_t> hops_from(const Adjacency& adjacency, std::size_t source) {
  std::vector<std::size_t> hops(adjacency.size(), kUnreachable);
  hops[source] = 0;
  spread_marks(adjacency, {source}, 1, hops);
  return hops;
}

Adjacency Graph::listeners() const {
  Adjacency result(size);
  for (const Link& link : links) result[link.from].push_back(link.to);
  return result;
}

Adjacency Graph::heard() const {
  Adjacency result(size);
  for (const Link& link : links) result[link.to].push_back(link.from);
  return result;
}

std::vector<double> Graph::heard_weights() const {
  std::vector<double> d(size);
  for (const Link& link : links) d[link.to] += link.weight;
  return d;
}

std::vector<double> Graph::sent_weights() const {
  std::vector<double> s(size);
  for (const Link& link : links) s[link.from] += link.weight;
  return s;
}

double Graph::heaviest_degree() const {
  double heaviest = 0;
  for (const double d : heard_weights()) heaviest = std::max(heaviest, d);
  for (const double s : sent_weights()) heaviest = std::max(heaviest, s);
  return heaviest;
}

bool Graph::is_balanced() const {
  const auto d = heard_weights();
  const auto s = sent_weights();
  return std::equal(d.begin(), d.end(), s.begin(),
                    [](double one, double other) { return std::abs(one - other) <= 1e-9 * one; });
}

std::optional<std::pair<std::size_t, std::size_t>> Graph::missing_path() const {
  if (size == 0) return std::nullopt;
  const auto outward = hops_from(listeners(), 0);
  const auto inward = hops_from(heard(), 0);
  for (std::size_t unit = 0; unit < size; ++unit) {
    if (outward[unit] == kUnreachable) return std::pair{std::size_t{0}, unit};
    if (inward[unit] == kUnreachable) return std::pair{unit, std::size_t{0}};
  }
  return std::nullopt;
}

std::size_t Graph::depth_from(std::size_t unit) const {
  const auto outward = hops_from(listeners(), unit);
  const auto inward = hops_from(heard(), unit);
  return std::max(*std::max_element(outward.begin(), outward.end()),
                  *std::max_element(inward.begin(), inward.end()));
}

Graph Graph::scaled(double factor) const {
  Graph result = *this;
  for (Link& link : result.links) link.weight *= factor;
  return result;
}

Graph Graph::among(const std::vector<bool>& kept) const {
  Graph result;
  std::vector<std::size_t> number(size);
  for (std::size_t unit = 0; unit < size; ++unit) {
    if (kept[unit]) number[unit] = result.size++;
  }
  for (const Link& link : links) {
    if (kept[link.from] && kept[link.to]) {
      result.links.push_back({number[link.from], number[link.to], link.weight});
    }
  }
  return result;
}

}  // namespace merit
