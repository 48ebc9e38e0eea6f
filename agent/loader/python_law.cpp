// The requests that runner.py answers. The numbers of their kinds are the same there.
#include "agent/loader/python_law.hpp"

#include <merit/law.h>

#include <array>
#include <map>
#include <stdexcept>
#include <utility>

#include "agent/config/input_error.hpp"
#include "agent/loader/python_process.hpp"

namespace merit {
namespace {

constexpr double kLoad = 0, kCreate = 1, kStep = 2, kDestroy = 3;
constexpr double kFailedAnswer = 1, kAskAnswer = 2;
constexpr double kSendCall = 0, kRecordCall = 1;

constexpr int kSecondsToStart = 120;
constexpr int kSecondsToStep = 20;

struct Raised : std::runtime_error {
  Raised(int at, const std::string& cause) : std::runtime_error(cause), line(at) {}
  int line;
};

/// One Python, with the files that it has run.
class Interpreter {
 public:
  /// Each thread has its own, so that simulations run side by side.
  static std::shared_ptr<Interpreter> of_this_thread() {
    thread_local std::shared_ptr<Interpreter> own;
    if (!own || !own->process_.is_usable()) own = std::make_shared<Interpreter>();
    return own;
  }

  struct Program {
    double key = 0;
    std::uint32_t needs = 0;
  };

  Program load(const LawFile& file) {
    const auto name = std::pair(file.path, file.digest);
    if (const auto found = programs_.find(name); found != programs_.end()) return found->second;
    const double key = new_key();
    frame = {{kLoad, key}, file.path + '\0' + file.code};
    call(nullptr, kSecondsToStart);
    return programs_[name] = {key, static_cast<std::uint32_t>(frame.numbers.at(1))};
  }

  double new_key() { return ++keys_; }

  /// Sends `frame`, and replaces it with the answer. Meanwhile the law may ask about its unit.
  void call(const merit_unit* unit, int patience_s) {
    while (true) {
      process_.write(frame);
      process_.read(frame, patience_s);
      const std::vector<double>& answer = frame.numbers;
      if (answer[0] == kFailedAnswer) throw Raised(static_cast<int>(answer.at(1)), frame.texts);
      if (answer[0] != kAskAnswer || unit == nullptr) return;
      const std::array functions{unit->cost, unit->marginal, unit->supply};
      const auto asked = static_cast<std::size_t>(answer.at(1));
      frame = {{asked < functions.size() ? functions[asked](unit, answer.at(2))
                                         : unit->prox(unit, answer.at(2), answer.at(3))}};
    }
  }

  void forget(double instance) {
    try {
      process_.write({{kDestroy, instance}});
    } catch (const std::runtime_error&) {
      // The instance has gone with its Python.
    }
  }

  PythonFrame frame;

 private:
  PythonProcess process_;
  std::map<std::pair<std::string, std::uint64_t>, Program> programs_;
  double keys_ = 0;
};

class PythonInstance {
 public:
  PythonInstance(const LawFile& file, const merit_unit* unit)
      : python_(Interpreter::of_this_thread()), unit_(unit), key_(python_->new_key()) {
    const double program = python_->load(file).key;
    PythonFrame& frame = python_->frame;
    frame = {{kCreate, key_, program, unit->pmin_mw, unit->pmax_mw, unit->initial_mw,
              static_cast<double>(unit->seed), unit->quadratic != nullptr ? 1.0 : 0.0},
             unit->id};
    for (std::size_t power = 0; power < 3; ++power)
      frame.numbers.push_back(unit->quadratic != nullptr ? unit->quadratic[power] : 0);
    for (std::size_t i = 0; i < unit->parameter_count; ++i) {
      frame.numbers.push_back(unit->parameters[i].value);
      frame.texts.append(1, '\0').append(unit->parameters[i].name);
    }
    python_->call(unit, kSecondsToStart);
  }
  PythonInstance(const PythonInstance&) = delete;
  PythonInstance& operator=(const PythonInstance&) = delete;
  ~PythonInstance() { python_->forget(key_); }

  [[nodiscard]] const merit_unit* unit() const { return unit_; }

  double step(const merit_tick& tick) {
    write_request(tick, python_->frame);
    python_->call(unit_, kSecondsToStep);
    repeat_calls(python_->frame, tick);
    return python_->frame.numbers.at(1);
  }

 private:
  void write_request(const merit_tick& tick, PythonFrame& frame) {
    frame.numbers.assign({kStep, key_, unit_->pmin_mw, unit_->pmax_mw,
                          static_cast<double>(tick.number), tick.seconds, tick.load_mw,
                          tick.lateness, tick.token, static_cast<double>(tick.units),
                          tick.nominal_hz, tick.trim_mw, tick.frequency_hz, tick.output_mw,
                          tick.available_mw, tick.energy_mwh});
    frame.texts.clear();
    const bool are_ids_new = std::exchange(ids_told_, tick.neighbour_count) != tick.neighbour_count;
    for (std::size_t j = 0; j < tick.neighbour_count; ++j) {
      const merit_neighbour& one = *tick.neighbours[j];
      const int flags = one.is_speaker | one.is_listener << 1 | one.has_joined << 2 |
                        one.has_gone << 3 | one.is_heard << 4 | one.is_fresh << 5;
      frame.numbers.insert(
          frame.numbers.end(),
          {static_cast<double>(flags), static_cast<double>(one.age), one.hear_weight,
           one.send_weight, static_cast<double>(one.value_count)});
      frame.numbers.insert(frame.numbers.end(), one.values, one.values + one.value_count);
      if (are_ids_new) frame.texts.append(j > 0 ? 1 : 0, '\0').append(one.id);
    }
  }

  /// Each call that the law made is its kind, its line, its target, a count, and those numbers.
  static void repeat_calls(const PythonFrame& answer, const merit_tick& tick) {
    const std::vector<double>& numbers = answer.numbers;
    const char* name = answer.texts.c_str();
    for (std::size_t at = 2; at < numbers.size();) {
      const double kind = numbers[at];
      const double place = numbers.at(at + 2);
      const auto count = static_cast<std::size_t>(numbers.at(at + 3));
      const double* values = numbers.data() + at + 4;
      const char* objection = nullptr;
      if (kind == kSendCall) {
        const auto* to = place < 0 ? nullptr : tick.neighbours[static_cast<std::size_t>(place)];
        objection = tick.send(&tick, to, values, count);
      } else if (kind == kRecordCall) {
        objection = tick.record(&tick, name, *values);
        name += std::char_traits<char>::length(name) + 1;
      } else {
        objection = tick.offer_token(&tick, *values);
      }
      if (objection != nullptr) throw Raised(static_cast<int>(numbers[at + 1]), objection);
      at += 4 + count;
    }
  }

  std::shared_ptr<Interpreter> python_;
  const merit_unit* unit_;
  double key_;
  std::size_t ids_told_ = 0;
};

struct PythonLaw : merit_law {
  std::shared_ptr<const LawFile> file;
};

int line_of(const std::exception& error) {
  const auto* raised = dynamic_cast<const Raised*>(&error);
  return raised != nullptr ? raised->line : 0;
}

void* create_in_python(const merit_law* law, const merit_unit* unit) {
  try {
    return new PythonInstance(*static_cast<const PythonLaw*>(law)->file, unit);
  } catch (const std::exception& error) {
    unit->fail(unit, nullptr, line_of(error), error.what());
    return nullptr;
  }
}

double step_in_python(void* opaque, const merit_tick* tick) {
  auto& instance = *static_cast<PythonInstance*>(opaque);
  try {
    return instance.step(*tick);
  } catch (const std::exception& error) {
    instance.unit()->fail(instance.unit(), nullptr, line_of(error), error.what());
    return 0;
  }
}

}  // namespace

std::shared_ptr<const merit_law> load_python_law(std::shared_ptr<const LawFile> file) {
  try {
    const merit_law entry{MERIT_LAW_VERSION, Interpreter::of_this_thread()->load(*file).needs,
                          create_in_python, step_in_python,
                          [](void* opaque) { delete static_cast<PythonInstance*>(opaque); }};
    return std::make_shared<const PythonLaw>(PythonLaw{entry, file});
  } catch (const std::runtime_error& error) {
    throw InputError({file->path, static_cast<std::size_t>(line_of(error))}, error.what());
  }
}

}  // namespace merit
