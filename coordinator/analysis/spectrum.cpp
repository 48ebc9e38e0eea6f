#include "coordinator/analysis/spectrum.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <functional>
#include <vector>

#include "agent/model/random.hpp"

namespace merit {
namespace {

using Eigen::Index;
using Eigen::VectorXd;

/// The extreme eigenvalues of a symmetric operator on the vectors that sum to zero, by Lanczos'
/// method. It needs only products, so a fleet of any size fits in memory.
std::pair<double, double> extreme_eigenvalues(
    std::size_t size, const std::function<VectorXd(const VectorXd&)>& apply) {
  constexpr Index kMostSteps = 1500;
  constexpr Index kWorkBudget = 10'000'000;
  constexpr double kBreakdown = 1e-9;
  const auto n = static_cast<Index>(size);
  const Index steps = std::min({2 * n, kMostSteps, std::max<Index>(kWorkBudget / n, 200)});
  Random random(size);
  VectorXd q(n);
  for (double& entry : q) entry = random.uniform(-1, 1);
  q.array() -= q.mean();
  q.normalize();

  VectorXd previous = VectorXd::Zero(n);
  VectorXd diagonal(steps);
  VectorXd beside(steps);
  Index taken = 0;
  for (double beta = 0; taken < steps;) {
    VectorXd next = apply(q) - beta * previous;
    const double alpha = next.dot(q);
    next -= alpha * q;
    next.array() -= next.mean();
    beta = next.norm();
    diagonal[taken] = alpha;
    beside[taken++] = beta;
    if (beta <= kBreakdown * std::abs(diagonal[0])) break;
    previous = q;
    q = next / beta;
  }
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver;
  const double scale = diagonal[0];
  solver.computeFromTridiagonal(diagonal.head(taken) / scale, beside.head(taken - 1) / scale,
                                Eigen::EigenvaluesOnly);
  return {scale * solver.eigenvalues().minCoeff(), scale * solver.eigenvalues().maxCoeff()};
}

/// Calls `visit(from, to, weight)` with Eigen's index type.
template <typename Visit>
void for_each_link(const Graph& graph, Visit visit) {
  for (const Link& link : graph.links)
    visit(static_cast<Index>(link.from), static_cast<Index>(link.to), link.weight);
}

}  // namespace

double lambda2(const Graph& graph) {
  if (graph.links.empty()) return 0;
  return extreme_eigenvalues(graph.size,
                             [&](const VectorXd& x) {
                               VectorXd result = VectorXd::Zero(x.size());
                               for_each_link(graph, [&](Index from, Index to, double weight) {
                                 result[to] += weight * (x[to] - x[from]);
                                 result[from] += weight * (x[from] - x[to]);
                               });
                               return result;
                             })
      .first;
}

double lambda_max(const Graph& graph) {
  if (graph.links.empty()) return 0;
  return extreme_eigenvalues(graph.size,
                             [&](const VectorXd& x) {
                               VectorXd lx = VectorXd::Zero(x.size());
                               for_each_link(graph, [&](Index from, Index to, double weight) {
                                 lx[to] += weight * (x[to] - x[from]);
                               });
                               VectorXd result = VectorXd::Zero(x.size());
                               for_each_link(graph, [&](Index from, Index to, double weight) {
                                 result[to] += weight * lx[to];
                                 result[from] -= weight * lx[to];
                               });
                               return result;
                             })
      .second;
}

}  // namespace merit
