#pragma once

#include <string>
#include <string_view>
#include <vector>

// What one item of a batch gives, in a form that can pass through a file.
namespace merit {

using Fields = std::vector<std::string>;

/// One word, with no white space, whatever the fields hold.
std::string word_of(const Fields& fields);
Fields fields_in(std::string_view word);

/// Every bit of each number survives, and so do NaN and the infinities.
std::string field_of(const std::vector<double>& numbers);
std::vector<double> numbers_in(const std::string& field);

}  // namespace merit
