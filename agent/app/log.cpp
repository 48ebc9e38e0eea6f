#include "agent/app/log.hpp"

#include <spdlog/sinks/ostream_sink.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>
#include <sys/stat.h>
#include <unistd.h>

#include <fstream>
#include <string>

#include "agent/config/toml.hpp"

namespace merit {
namespace {

std::string json_unit;  // empty unless the log is JSON

void write(spdlog::level::level_enum level, std::string_view message) {
  if (json_unit.empty()) return spdlog::log(level, "{}", message);
  // A TOML string is also a JSON string.
  spdlog::log(level, R"("unit":{},"message":{})", json_unit, toml_text(message));
}

bool is_standard_error(const std::filesystem::path& path) {
  struct stat named {};
  struct stat open {};
  return stat(path.c_str(), &named) == 0 && fstat(STDERR_FILENO, &open) == 0 &&
         named.st_dev == open.st_dev && named.st_ino == open.st_ino;
}

}  // namespace

void open_log(std::string_view unit, bool as_json, const std::filesystem::path& copy) {
  spdlog::set_default_logger(std::make_shared<spdlog::logger>(
      std::string(unit), std::make_shared<spdlog::sinks::stderr_sink_mt>()));
  if (!copy.empty() && !is_standard_error(copy)) {
    static std::ofstream file(copy, std::ios::app);
    spdlog::default_logger()->sinks().push_back(
        std::make_shared<spdlog::sinks::ostream_sink_mt>(file, true));
  }
  json_unit = as_json ? toml_text(unit) : "";
  spdlog::set_pattern(as_json ? R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l",%v})"
                              : "%Y-%m-%dT%H:%M:%S.%eZ %l unit %n: %v",
                      spdlog::pattern_time_type::utc);
}

void log_info(std::string_view message) {
  write(spdlog::level::info, message);
}

void log_warning(std::string_view message) {
  write(spdlog::level::warn, message);
}

}  // namespace merit
