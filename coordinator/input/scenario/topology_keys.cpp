#include "coordinator/input/scenario/topology_keys.hpp"

#include <fmt/core.h>

#include "coordinator/input/links/link_collector.hpp"
#include "coordinator/input/links/link_table.hpp"
#include "coordinator/model/scenario.hpp"
#include "coordinator/model/topology.hpp"

namespace merit {
namespace {

Graph named_graph(const Value& name, std::size_t size, const std::optional<Grid>& grid) {
  const std::string& text = name.text();
  static_cast<void>(name.choice({"auto", "paper-directed", "paper-undirected", "ring", "line",
                                 "star", "complete", "branches", "FILE.csv"}));
  if (text.starts_with("paper")) {
    if (size != kPaperUnits)
      name.fail(fmt::format("is a graph of 15 units, but the fleet has {}", size));
    return text == "paper-directed" ? paper_directed_graph() : paper_undirected_graph();
  }
  if (text == "branches") {
    if (!grid) name.fail("can follow branches only when the units come from a MATPOWER case");
    return grid->unit_graph();
  }
  if (text == "complete") {
    if (size * (size - 1) > kMostLinks)
      name.fail(fmt::format("would pass the limit of {} links", kMostLinks));
    return complete_graph(size);
  }
  if (text == "ring") return ring_graph(size);
  if (text == "line") return line_graph(size);
  return text == "star" ? star_graph(size) : automatic_graph(size);
}

}  // namespace

Graph read_topology(const Value& fleet, const UnitIndex& index, const std::optional<Grid>& grid,
                    const Sources& sources, Notices& notices) {
  const Value* topology = fleet.find("topology");
  if (topology == nullptr) return automatic_graph(index.size());
  const bool has_keys = topology->kind == Value::Kind::table;
  const bool is_file = has_keys || (topology->kind == Value::Kind::text &&
                                    topology->text().find('.') != std::string::npos);
  Graph graph;
  if (topology->kind == Value::Kind::list) {
    graph = read_link_list(*topology, index, notices);
  } else if (is_file) {
    if (has_keys) check_link_keys(*topology);
    auto [file, context] = sources.open(*topology, "fleet.topology");
    graph = read_link_table(std::move(file), &index, context);
  } else {
    graph = named_graph(*topology, index.size(), grid);
  }
  if (const auto missing = graph.missing_path()) {
    const bool may_be_undirected =
        is_file && !(has_keys && topology->find("undirected") != nullptr);
    topology->fail(fmt::format(
        "is not strongly connected: no path leads from unit {} to unit {}{}",
        in_quotes(index.id(missing->first)), in_quotes(index.id(missing->second)),
        may_be_undirected ? "; if its links run both ways, set fleet.topology.undirected = true"
                          : ""));
  }
  return graph;
}

}  // namespace merit
