#include "coordinator/input/link_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "coordinator/input/number_style.hpp"
#include "coordinator/model/scenario.hpp"
#include "coordinator/model/topology.hpp"

namespace merit {
namespace {

class LinkCollector {
 public:
  explicit LinkCollector(const UnitIndex& units) : units_(units), graph_{units.size(), {}} {}

  void add(const std::string& from, const std::string& to, double weight, const Place& place) {
    const Link link{units_.find(from, place), units_.find(to, place), weight};
    const auto refusal = [&](std::string_view cause) {
      return InputError(
          place, fmt::format("the link from {} to {} {}", in_quotes(from), in_quotes(to), cause));
    };
    if (link.from == link.to) throw refusal("joins a unit to itself");
    if (weight < kPositive.low) throw refusal("needs a positive weight");
    const auto [first, is_new] = lines_.emplace(std::pair{link.from, link.to}, place.line);
    if (!is_new) throw refusal(fmt::format("is also on line {}", first->second));
    if (graph_.links.size() == kMostLinks)
      throw refusal(fmt::format("passes the limit of {} links", kMostLinks));
    graph_.links.push_back(link);
  }

  [[nodiscard]] const Graph& graph() const { return graph_; }

 private:
  const UnitIndex& units_;
  Graph graph_;
  std::map<std::pair<std::size_t, std::size_t>, std::size_t> lines_;
};

std::optional<std::size_t> find_column(const Csv& csv, const CsvRow& row, Value::Names names) {
  std::optional<std::size_t> found;
  for (std::size_t column = 0; column < row.cells.size(); ++column) {
    if (!Heading(row[column]).is_any_of(names)) continue;
    if (found) {
      throw InputError(csv.place(row), fmt::format("the columns {} and {} mean the same; keep one",
                                                   in_quotes(row[*found]), in_quotes(row[column])));
    }
    found = column;
  }
  return found;
}

}  // namespace

Graph parse_link_table(const Text& text, const UnitIndex& units, Notices& notices) {
  const Csv csv = parse_csv(text);
  for (auto header = csv.rows.begin(); header != csv.rows.end(); ++header) {
    const auto from =
        find_column(csv, *header, {"from", "source", "src", "sender", "fromunit", "fromid"});
    const auto to = find_column(
        csv, *header,
        {"to", "target", "dst", "destination", "receiver", "listener", "tounit", "toid"});
    if (!from || !to) continue;
    const auto weight = find_column(csv, *header, {"weight", "weights", "w", "a", "aij"});
    if (header->cells.size() > (weight ? 3U : 2U)) {
      notices.push_back(csv.place(*header).say(fmt::format(
          "ignored every column but from, to and weight{}", weight ? "" : "; there is no weight")));
    }
    const std::span<const CsvRow> rows(header + 1, csv.rows.end());
    const NumberStyle style(csv, rows, weight ? std::vector{*weight} : std::vector<std::size_t>{});
    LinkCollector links(units);
    for (const CsvRow& row : rows) {
      csv.check_width(row, *header);
      if (row.cells == header->cells) continue;
      links.add(std::string(row[*from]), std::string(row[*to]),
                weight ? style.read(row, *weight, "weight") : kDefaultWeight, csv.place(row));
    }
    return links.graph();
  }
  throw InputError(csv.place(csv.rows.front()), "found no header row such as from,to,weight");
}

Graph read_link_list(const Value& list, const UnitIndex& units) {
  LinkCollector links(units);
  for (const Value& item : list.list()) {
    const auto& parts = item.list();
    if (parts.size() != 2 && parts.size() != 3) item.fail("must hold links as [from, to, weight]");
    links.add(parts[0].name(), parts[1].name(),
              parts.size() == 3 ? parts[2].number() : kDefaultWeight, item.place);
  }
  return links.graph();
}

}  // namespace merit
