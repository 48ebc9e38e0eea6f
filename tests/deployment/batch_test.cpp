#include <gtest/gtest.h>

#include <bit>
#include <cmath>

#include "coordinator/batch/fields.hpp"
#include "coordinator/batch/handover.hpp"
#include "coordinator/system/journal.hpp"
#include "tests/support/files.hpp"

namespace merit {
namespace {

TEST(Batch, FieldsComeThroughAJournalAsTheyWere) {
  const std::vector<double> numbers{0.1, -0.0, 5e-324, INFINITY, -INFINITY, NAN};
  const Fields fields{"", "a; b\n%41\t∂", std::string(1, '\0'), field_of(numbers), ""};
  const ScratchFolder folder;
  Journal(folder / "task-1-0.journal").append(7, word_of(fields));
  const Fields read = fields_in(finished_work(folder.path()).at(7));
  ASSERT_EQ(read, fields);
  const std::vector<double> read_numbers = numbers_in(read[3]);
  ASSERT_EQ(read_numbers.size(), numbers.size());
  for (std::size_t i = 0; i < numbers.size(); ++i)
    EXPECT_EQ(std::bit_cast<std::uint64_t>(read_numbers[i]),
              std::bit_cast<std::uint64_t>(numbers[i]));
}

TEST(Batch, WorkCountsOnceAndOnlyIfItWasWrittenWhole) {
  const ScratchFolder folder;
  for (const char* name : {"task-1-0.journal", "task-12-0.journal"}) {
    Journal journal(folder / name);
    journal.append(1, "one;");
    journal.append(2, "two;");
  }
  Journal(folder / "task-12-1.journal").append(3, "three;");
  const std::string whole = content_of(folder / "task-12-1.journal");
  folder.write("task-12-1.journal", whole.substr(0, whole.size() - 2));
  EXPECT_EQ(finished_work(folder.path()).size(), 2U);
  EXPECT_EQ(count_finished(folder.path(), "12"), 2U);
  EXPECT_EQ(count_finished(folder.path(), "2"), 0U);
}

}  // namespace
}  // namespace merit
