#include "coordinator/input/load/load_series.hpp"
#include "tests/fuzz/reader.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return merit::fuzz_reader(
      data, size, [&](merit::InputFile file, const merit::ReadContext& context) {
        merit::read_load_series(std::move(file), context,
                                size % 4 == 0 ? merit::Subject::supply : merit::Subject::load);
      });
}
