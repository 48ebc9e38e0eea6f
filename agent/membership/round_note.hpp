#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "agent/membership/pool_news.hpp"
#include "agent/model/gains.hpp"
#include "agent/model/interval.hpp"
#include "agent/model/island_shape.hpp"
#include "agent/model/unit_key.hpp"

// What neighbours tell each other about the round. docs/faults.md follows one through.
namespace merit {

/// Names one spanning tree. Reports count only within a term.
struct Term {
  std::uint64_t number = 0;
  UnitKey root = 0;

  [[nodiscard]] bool outranks(const Term& other) const {
    return number != other.number ? number > other.number : root < other.root;
  }
  bool operator==(const Term&) const = default;
};

/// Sums over the units of a subtree.
struct Tally {
  /// Each end of a link adds a hash of it, with opposite signs. So this is 0 only if no unit is
  /// left out or counted twice, and both ends of every link agree on its state.
  std::uint64_t check = 0;
  /// The same over the configured links. It is 0 only if no neighbour is unaccounted for.
  std::uint64_t absence = 0;
  double carry_mw = 0;
  Interval capacity_mw;
  std::uint32_t units = 0;
  std::uint32_t links = 0;
  std::uint32_t excused = 0;       ///< neighbours left out of `absence`, since they are gone
  std::uint32_t strays = 0;        ///< units with no path from the root, or none to it
  std::uint32_t depth = 0;         ///< the most hops on such a path
  std::uint64_t least_growth = 0;  ///< the lowest RoundNote::growth
  std::vector<UnitKey> signers;    ///< the units that belong in the ledger, in rising order
  std::uint64_t lives =
      0;  ///< changes when a unit comes, goes or restarts; 0 where none needs that

  /// Some unit does not pool its load, and so signs for it. A large sum then keeps no signers.
  bool has_unpooled = false;
  // Only from units that pool.
  bool has_lost_claims = false;  ///< there were too many, or too many witnesses, so both are empty
  std::uint32_t owners = 0;
  double base_mw = 0;
  std::vector<Claim> claims;       ///< in rising order, one for each unit
  std::vector<UnitKey> witnesses;  ///< the units that have lost a link, in rising order

  /// Whether the sum shows that the unit is in it. A unit with nothing at stake does not say.
  [[nodiscard]] bool shows(UnitKey unit) const;
  /// Whether nothing is left out, and no load is there twice. A unit that has restarted can be in
  /// the sum a second time, in a report that its last incarnation sent by another way.
  [[nodiscard]] bool is_complete() const;
  Tally& operator+=(const Tally& other);
  bool operator==(const Tally&) const = default;
};

enum class Finding : std::uint8_t {
  balanced,  ///< the root cancelled the net carry
  held,      ///< somebody is missing under `hold`, so the island keeps its total
  split,     ///< the units cannot all reach each other, and must part before anything is applied
};

/// Word from the root, passed down the tree, that a sum was complete.
struct Closing {
  std::uint64_t report = 0;  ///< the number of the receiver's report that was in the sum
  Finding finding = Finding::balanced;
  IslandShape shape;
  std::uint64_t least_growth = 0;
  bool wants_names = false;  ///< some owners are away of whom the root has no will

  bool operator==(const Closing&) const = default;
};

inline constexpr std::uint32_t kNoPath = ~std::uint32_t{0};

/// All that one unit has to tell one neighbour. It is repeated until its number comes back.
struct RoundNote {
  std::uint64_t number = 0;
  Term term;
  std::uint32_t hops_from_root = kNoPath;
  std::uint32_t hops_to_root = kNoPath;
  /// Rises, and spreads, whenever a link starts to work. Severed links then get another chance.
  std::uint64_t growth = 0;
  bool is_severed = false;       ///< the two units were found to be in different islands
  std::uint32_t fleet_size = 0;  ///< the most units that a sum over the whole graph has had
  FleetBounds bounds;
  Census census;
  std::uint64_t report_number = 0;
  std::optional<Tally> report;     ///< only to the parent
  std::optional<Closing> closing;  ///< only to a child

  bool operator==(const RoundNote&) const = default;
};

}  // namespace merit
