#pragma once

#include <filesystem>
#include <string_view>

// The agent's log, on standard error.
namespace merit {

/// With `as_json`, each line is an object with time, level, unit and message.
/// Lines are also appended to `copy`, if that can be written and is not standard error itself.
void open_log(std::string_view unit, bool as_json, const std::filesystem::path& copy);
void log_info(std::string_view message);
void log_warning(std::string_view message);

}  // namespace merit
