#include "agent/config/text_file.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <optional>
#include <system_error>
#include <utility>

namespace merit {
namespace {

std::optional<std::string> convert(std::string bytes, const char* from, const char* to = "UTF-8") {
  iconv_t converter = iconv_open(to, from);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string result(4 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = result.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = result.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left > 0) return std::nullopt;
  result.resize(result.size() - out_left);
  return result;
}

const char* utf16_flavour(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (bytes.size() < 4 || (bytes[0] == '\0') == (bytes[1] == '\0')) return nullptr;
  return bytes[0] == '\0' ? "UTF-16BE" : "UTF-16LE";
}

void unify_line_ends(std::string& text) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' && i + 1 < text.size() && text[i + 1] == '\n') continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
  // DOS tools end a file with Ctrl-Z.
  if (text.ends_with('\x1A')) text.pop_back();
}

}  // namespace

bool is_utf8(std::string_view bytes) {
  const bool is_ascii = std::all_of(bytes.begin(), bytes.end(), [](char byte) {
    return static_cast<unsigned char>(byte) < 0x80;
  });
  // The C library needs no plug-in for this conversion, which a small image may lack.
  return is_ascii || convert(std::string(bytes), "UTF-8", "UCS-4LE").has_value();
}

Text decode_text(std::string name, std::string bytes, Notices& notices) {
  const Place place{name};
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    throw InputError(place, "this is a workbook or an archive; save the sheet as CSV");
  }
  if (bytes.starts_with("\x1F\x8B")) throw InputError(place, "this is compressed; unpack it first");
  std::optional<std::string> content;
  if (const char* flavour = utf16_flavour(bytes)) {
    content = convert(std::move(bytes), flavour);
  } else if (is_utf8(bytes)) {
    content = std::move(bytes);
  } else {
    content = convert(bytes, "WINDOWS-1252");
    if (!content) content = convert(std::move(bytes), "ISO-8859-1");
    notices.push_back(place.say("not UTF-8, so read as Windows-1252; only names can be affected"));
  }
  if (!content || content->find('\0') != std::string::npos) {
    throw InputError(place, "not a text file in UTF-8, UTF-16 or Windows-1252");
  }
  while (content->starts_with("\xEF\xBB\xBF")) content->erase(0, 3);
  unify_line_ends(*content);
  return {std::move(name), std::move(*content)};
}

Text read_text(const std::string& path, Notices& notices) {
  const Place place{path};
  const auto too_large = [&] {
    return InputError(place, fmt::format("larger than the limit of {} MiB", kMostFileBytes >> 20U));
  };
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) throw InputError(place, "this is a folder");
  if (std::filesystem::is_regular_file(path, ignored) &&
      std::filesystem::file_size(path, ignored) > kMostFileBytes) {
    throw too_large();
  }
  std::ifstream file(path, std::ios::binary);
  if (!file) throw InputError(place, "cannot read it: " + std::generic_category().message(errno));
  std::string bytes;
  std::array<char, 1U << 16U> block{};
  while (file.read(block.data(), block.size()) || file.gcount() > 0) {
    bytes.append(block.data(), static_cast<std::size_t>(file.gcount()));
    if (bytes.size() > kMostFileBytes) throw too_large();
  }
  if (file.bad()) throw InputError(place, "reading it failed part of the way");
  return decode_text(path, std::move(bytes), notices);
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view kBlanks = " \t\n";
  constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
  while (!text.empty()) {
    if (kBlanks.find(text.front()) != std::string_view::npos) {
      text.remove_prefix(1);
    } else if (kBlanks.find(text.back()) != std::string_view::npos) {
      text.remove_suffix(1);
    } else if (text.starts_with(kNoBreakSpace)) {
      text.remove_prefix(kNoBreakSpace.size());
    } else if (text.ends_with(kNoBreakSpace)) {
      text.remove_suffix(kNoBreakSpace.size());
    } else {
      break;
    }
  }
  return text;
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& letter : result) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return result;
}

}  // namespace merit
