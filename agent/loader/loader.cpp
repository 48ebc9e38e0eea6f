#include "agent/loader/loader.hpp"

#include <dlfcn.h>
#include <fmt/core.h>
#include <link.h>
#include <merit/law.h>

#include <cstring>
#include <filesystem>

#include "agent/config/input_error.hpp"
#include "agent/loader/python_law.hpp"

namespace merit {
namespace {

/// dlopen would map what is missing, and the process would die on touching it.
void check_is_whole_library(const LawFile& file) {
  ElfW(Ehdr) header{};
  if (file.code.size() < sizeof header || !file.code.starts_with(ELFMAG))
    throw InputError({file.path}, "this is not a shared library; build it with -shared -fPIC");
  std::memcpy(&header, file.code.data(), sizeof header);
  if (header.e_ehsize == sizeof header &&
      header.e_shoff + std::size_t{header.e_shnum} * header.e_shentsize > file.code.size())
    throw InputError({file.path}, "this library is cut short; build it again");
}

/// A library stays loaded, since other threads may have instances of its law.
std::shared_ptr<const merit_law> load_library(const LawFile& file) {
  check_is_whole_library(file);
  const Place place{file.path};
  void* library = dlopen(std::filesystem::absolute(file.path).c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) throw InputError(place, fmt::format("cannot load it: {}", dlerror()));
  const auto entry_of =
      reinterpret_cast<decltype(&merit_law_entry)>(dlsym(library, "merit_law_entry"));
  const merit_law* entry = entry_of != nullptr ? entry_of() : nullptr;
  if (entry == nullptr)
    throw InputError(place, "it has no merit_law_entry(); in C++, MERIT_LAW(Class) defines that");
  if (entry->version == 0 || entry->version > MERIT_LAW_VERSION) {
    throw InputError(place, fmt::format("it is built for version {} of the interface, and this "
                                        "Merit knows up to {}",
                                        entry->version, MERIT_LAW_VERSION));
  }
  if (entry->create == nullptr || entry->step == nullptr || entry->destroy == nullptr)
    throw InputError(place, "its merit_law lacks one of create, step and destroy");
  return {std::shared_ptr<void>(), entry};
}

}  // namespace

void load_law(Algorithm& algorithm) {
  if (!algorithm.law || algorithm.law->entry) return;
  LawChoice law = *algorithm.law;
  law.entry = law.file->is_python() ? load_python_law(law.file) : load_library(*law.file);
  algorithm.law = std::make_shared<const LawChoice>(std::move(law));
}

}  // namespace merit
