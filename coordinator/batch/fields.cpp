#include "coordinator/batch/fields.hpp"

#include <fmt/core.h>

#include <cstdlib>

namespace merit {

std::string word_of(const Fields& fields) {
  std::string word;
  for (const std::string& field : fields) {
    for (const char letter : field) {
      const auto byte = static_cast<unsigned char>(letter);
      if (byte > ' ' && letter != '%' && letter != ';') {
        word += letter;
      } else {
        word += fmt::format("%{:02x}", byte);
      }
    }
    word += ';';
  }
  return word;
}

Fields fields_in(std::string_view word) {
  Fields fields;
  std::string field;
  for (std::size_t place = 0; place < word.size(); ++place) {
    if (word[place] == ';') {
      fields.push_back(std::move(field));
      field.clear();
    } else if (word[place] == '%') {
      field += static_cast<char>(std::stoi(std::string(word.substr(place + 1, 2)), nullptr, 16));
      place += 2;
    } else {
      field += word[place];
    }
  }
  return fields;
}

std::string field_of(const std::vector<double>& numbers) {
  std::string field;
  for (const double number : numbers) field += fmt::format("{},", number);
  return field;
}

std::vector<double> numbers_in(const std::string& field) {
  std::vector<double> numbers;
  for (const char* next = field.c_str(); next < field.c_str() + field.size();) {
    char* comma = nullptr;
    numbers.push_back(std::strtod(next, &comma));
    next = comma + 1;
  }
  return numbers;
}

}  // namespace merit
