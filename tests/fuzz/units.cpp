#include "coordinator/input/units/unit_table.hpp"
#include "tests/fuzz/reader.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return merit::fuzz_reader(
      data, size, [&](merit::InputFile file, const merit::ReadContext& context) {
        merit::read_unit_table(std::move(file), context,
                               {.ramps = size % 3 == 0, .turbines = size % 2 == 0});
      });
}
