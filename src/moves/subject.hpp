#pragma once

#include <functional>
#include <memory>
#include <span>

#include "moves/course.hpp"
#include "process/outcome.hpp"

namespace morantail {

/// What the moves on single numbers act on: the history of a process, or the input of a function. They see
/// its numbers as one list of standard normals, the first few of each row.
class Subject {
 public:
  struct Change {
    int index = 0;
    double z = 0;
  };

  explicit Subject(int width) : width_(width) {}
  Subject(const Subject&) = delete;
  Subject& operator=(const Subject&) = delete;
  Subject(Subject&&) = delete;
  Subject& operator=(Subject&&) = delete;
  virtual ~Subject() = default;

  [[nodiscard]] const Outcome& outcome() const { return outcome_; }
  [[nodiscard]] virtual Xi xi() const = 0;
  virtual detail::Meter& meter() = 0;
  /// Rows that it lacks are drawn from `fresh`.
  virtual void load(const Xi& xi, Row& fresh) = 0;

  [[nodiscard]] int numbers() const { return outcome_.rows * width_; }
  [[nodiscard]] virtual double number(int index) const = 0;

  /// What it would give with these changes, which are in order.
  virtual Outcome try_numbers(std::span<const Change> changes, Row& fresh) = 0;
  /// Takes over what was tried last.
  virtual void adopt(const Outcome& tried) = 0;

  /// A history with more rows is an error.
  int most_rows = limits::rows;

 protected:
  int width_;
  Outcome outcome_;
};

/// The kernel and the course must outlive it.
std::unique_ptr<Subject> make_subject(const Kernel& kernel, const Course& course, int width, int stride_bits,
                                      std::function<void()> poll);

}  // namespace morantail
