#include "coordinator/cli/compared_fields.hpp"

namespace merit {

Fields MeasuredRun::fields() const {
  Fields fields{row.step ? field_of({*row.step}) : "", row.ending, row.note, field_of(row.figures),
                origin_of_settings};
  if (!outline) return fields;
  fields.insert(fields.end(),
                {field_of({outline->end_s, outline->tick_s, outline->has_settled ? 1.0 : 0.0}),
                 field_of(outline->marks), field_of(outline->times)});
  for (const std::vector<double>& values : outline->measures) fields.push_back(field_of(values));
  return fields;
}

MeasuredRun MeasuredRun::in(const Fields& fields) {
  auto next = fields.begin();
  MeasuredRun run;
  for (const double step : numbers_in(*next++)) run.row.step = step;
  run.row.ending = *next++;
  run.row.note = *next++;
  run.row.figures = numbers_in(*next++);
  run.origin_of_settings = *next++;
  if (next == fields.end()) return run;
  const std::vector<double> head = numbers_in(*next++);
  RunOutline& outline = run.outline.emplace(RunOutline{head[0], head[1], head[2] != 0});
  outline.marks = numbers_in(*next++);
  outline.times = numbers_in(*next++);
  while (next != fields.end()) outline.measures.push_back(numbers_in(*next++));
  return run;
}

}  // namespace merit
