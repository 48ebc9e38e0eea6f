#include "coordinator/input/matpower/matpower.hpp"

#include "coordinator/analysis/optimum.hpp"
#include "coordinator/analysis/plan.hpp"
#include "tests/fuzz/reader.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return merit::fuzz_reader(
      data, size, [&](merit::InputFile file, const merit::ReadContext& context) {
        const merit::Case parsed =
            merit::read_case(std::move(file), context, {0, size % 2 == 0, size % 3 == 0});
        static_cast<void>(parsed.grid.unit_graph());
        static_cast<void>(merit::MeritOrder(merit::generators_of(parsed.list.units)).solve(100));
      });
}
