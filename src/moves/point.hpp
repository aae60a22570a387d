#pragma once

#include <vector>

#include "moves/subject.hpp"

namespace morantail {

/// The input of a function. A change costs no more than itself, beside the function.
class Point final : public Subject {
 public:
  Point(const Kernel& kernel, const Course& course, std::function<void()> poll);

  [[nodiscard]] Xi xi() const override;
  detail::Meter& meter() override { return meter_; }
  void load(const Xi& xi, Row& fresh) override;
  [[nodiscard]] double number(int index) const override { return z_[index]; }
  Outcome try_numbers(std::span<const Change> changes, Row& fresh) override;
  void adopt(const Outcome& tried) override;

 private:
  /// One number, as it is not just now.
  struct Other {
    int index = 0;
    double z = 0;
    double value = 0;
  };

  void swap_others();
  Outcome evaluate();

  const detail::SimulatorFactory& function_;
  const Course& course_;
  detail::Meter meter_;
  Keys keys_;
  std::vector<char> pinned_;
  std::vector<double> z_;
  std::vector<double> values_;  ///< what the function gets
  int coarse_ = 0;              ///< of the numbers
  std::vector<Other> others_;
};

}  // namespace morantail
