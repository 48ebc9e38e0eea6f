#pragma once

#include <functional>
#include <memory>
#include <string>

#include "agent/config/value.hpp"
#include "agent/model/settings.hpp"

// `law` and `parameters` of [algorithm], which scenarios and agent files share.
namespace merit {

/// Gives the path of the file that a value names, or fails.
using LawFinder = std::function<std::string(const Value&)>;

/// If `table` names a baseline or a file, makes that the law. A file is read, but none of it runs.
void read_law(const Value& table, const LawFinder& find, Algorithm& algorithm, Notices& notices);

/// The same algorithm under `law`. Only dac+L∂ has gains, and only it can pass a unit's limits.
Algorithm under_law(Algorithm algorithm, LawChoice law);
/// Whether `asked` has the law of `running`, and no parameter that is not the same there.
bool asks_for_law_of(const Algorithm& asked, const Algorithm& running);

/// Where a folder of results or of an agent keeps its copy of the law's file.
std::string carried_path(const LawChoice& law);
/// The lines for `law` and `parameters`, with a file at `path`.
std::string law_toml(const LawChoice& law, const std::string& path);

}  // namespace merit
