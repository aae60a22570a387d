#pragma once

#include <string>

#include "analysis/result.hpp"

/// Numbers as text.
namespace morantail::cli {

/// For programs: the shortest text that gives the same double, or nan, inf or -inf.
std::string full_text(double number);

/// The same for a value of the observable in CSV, where a whole number has no exponent.
std::string value_field(double value);

/// And for people, who can't count a dozen zeros.
std::string value_text(double value);

/// For people: so many significant digits, or "-" for NaN.
std::string rounded_text(double number, int digits);

/// "0.66671 +/- 0.00042": two digits of the error, and the value to match. An exact value stands alone.
std::string estimate_text(const Estimate& estimate);

/// "0.250 +/- 0.012" or "1.234e-400 +/- 5.6e-402", from log10 P and its error. P may be below any double.
std::string probability_text(const Estimate& log10_p);

/// "0.3 s", "12 min", "2.5 h".
std::string duration_text(double seconds);

/// "35 MB", "1.2 GB".
std::string bytes_text(double bytes);

}  // namespace morantail::cli
