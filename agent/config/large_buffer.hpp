#pragma once

#include <cstddef>
#include <memory>

namespace merit {

/// Asks the system for large pages. Touching small ones for the first time is a third of the
/// work of reading a large file.
void prefer_large_pages(void* start, std::size_t bytes);

/// For items that cannot be moved, and so cannot be reserved for.
template <typename Item>
struct LargePageAllocator {
  using value_type = Item;  // NOLINT(readability-identifier-naming): the standard's name

  Item* allocate(std::size_t count) {
    Item* items = std::allocator<Item>().allocate(count);
    prefer_large_pages(items, count * sizeof(Item));
    return items;
  }
  void deallocate(Item* items, std::size_t count) {
    std::allocator<Item>().deallocate(items, count);
  }
  bool operator==(const LargePageAllocator&) const = default;
};

template <typename Container>
void reserve_large(Container& items, std::size_t count) {
  items.reserve(count);
  prefer_large_pages(items.data(), items.capacity() * sizeof(*items.data()));
}

}  // namespace merit
