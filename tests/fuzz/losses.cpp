#include "coordinator/input/losses/loss_table.hpp"
#include "tests/fuzz/reader.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const merit::UnitIndex index({{.id = "1"}, {.id = "2"}, {.id = "3"}});
  for (const merit::UnitIndex* units : {&index, static_cast<const merit::UnitIndex*>(nullptr)}) {
    merit::fuzz_reader(data, size, [&](merit::InputFile file, const merit::ReadContext& context) {
      merit::read_loss_table(std::move(file), units, context);
    });
  }
  return 0;
}
