#include <csignal>
#include <cstdlib>
#include <fstream>
#include <iostream>

#include "cli/program.hpp"
#include "cli/progress.hpp"

int main(int argc, char** argv) {
  // A log that reaches the limit on file size must not kill the run.
  std::signal(SIGXFSZ, SIG_IGN);
  morantail::cli::Console::Listener python;
  if (const char* file = std::getenv("MORANTAIL_PYTHON_EVENTS"))
    python = [file](const std::string& event) { std::ofstream(file, std::ios::app) << event; };
  const morantail::cli::Console console(std::cout, std::cerr, morantail::cli::errors_reach_a_terminal(),
                                        python);
  return static_cast<int>(morantail::cli::run_program({argv + 1, argv + argc}, console));
}
