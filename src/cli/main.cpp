#include <csignal>
#include <iostream>

#include "cli/program.hpp"
#include "cli/progress.hpp"

int main(int argc, char** argv) {
  // A log that reaches the limit on file size must not kill the run.
  std::signal(SIGXFSZ, SIG_IGN);
  const morantail::cli::Console console(std::cout, std::cerr, morantail::cli::errors_reach_a_terminal());
  return static_cast<int>(morantail::cli::run_program({argv + 1, argv + argc}, console));
}
