#include "agent/membership/round_note.hpp"

#include <algorithm>

namespace merit {
namespace {

template <typename Item>
void merge_into(std::vector<Item>& items, const std::vector<Item>& more) {
  const auto added = items.insert(items.end(), more.begin(), more.end());
  std::inplace_merge(items.begin(), added, items.end());
}

bool has_twice(const std::vector<UnitKey>& units) {
  return std::adjacent_find(units.begin(), units.end()) != units.end();
}

/// Of those for one unit, the last has the newest will.
void keep_newest(std::vector<Claim>& claims) {
  const auto kept =
      std::unique(claims.rbegin(), claims.rend(),
                  [](const Claim& one, const Claim& other) { return one.unit == other.unit; });
  claims.erase(claims.begin(), kept.base());
}

}  // namespace

bool Tally::is_complete() const {
  return check == 0 && !(has_unpooled && units > kMostUnpooledUnits) && !has_twice(signers) &&
         !has_twice(witnesses);
}

bool Tally::shows(UnitKey unit) const {
  return std::binary_search(signers.begin(), signers.end(), unit) ||
         std::binary_search(witnesses.begin(), witnesses.end(), unit);
}

Tally& Tally::operator+=(const Tally& other) {
  check += other.check;
  absence += other.absence;
  lives += other.lives;
  carry_mw += other.carry_mw;
  capacity_mw += other.capacity_mw;
  units += other.units;
  links += other.links;
  excused += other.excused;
  strays += other.strays;
  depth = std::max(depth, other.depth);
  least_growth = std::min(least_growth, other.least_growth);
  merge_into(signers, other.signers);
  has_unpooled = has_unpooled || other.has_unpooled;
  if (has_unpooled && units > kMostUnpooledUnits) signers.clear();

  owners += other.owners;
  base_mw += other.base_mw;
  merge_into(claims, other.claims);
  keep_newest(claims);
  merge_into(witnesses, other.witnesses);
  has_lost_claims = has_lost_claims || other.has_lost_claims || claims.size() > kMostNamedOwners ||
                    witnesses.size() > kMostWitnesses;
  if (has_lost_claims) {
    claims.clear();
    witnesses.clear();
  }
  return *this;
}

}  // namespace merit
