#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "agent/model/law_choice.hpp"

namespace merit {

/// The content of a file of deploy/ that is built into `merit`.
std::string_view deploy_file(std::string_view name);

/// The shared libraries in the output of ldd: each one's path, by the name that it is loaded under.
std::map<std::string, std::filesystem::path> libraries_in(const std::string& listing);

/// Fills `folder` so that FOLDER/NAME runs each of our programs on any Linux of this
/// architecture, with the libraries and the loader of this host. It also gets the libraries that a
/// compiled `law` needs. Returns a name for its content.
std::string make_bundle(const std::filesystem::path& folder,
                        const std::vector<std::string>& programs, const LawChoice* law);

/// These members of `folder` as a tar archive.
std::string archive_of(const std::filesystem::path& folder,
                       const std::vector<std::string>& members);

}  // namespace merit
