#include "run/merge.hpp"

#include "cli/inputs.hpp"
#include "cli/summary.hpp"
#include "cli/verdict.hpp"

namespace morantail::cli {
namespace {

Exit merge(const Arguments& arguments, const Console& console) {
  const std::filesystem::path output = arguments.values("output").front();
  const Report report = merge_files(files_from(arguments), output, arguments.has("overwrite"));
  console.print(summary_text(output, report));
  console.flush();
  warn_unless_final(output, report, console);
  return Exit::success;
}

}  // namespace

Command merge_command() {
  return {
      .name = "merge",
      .operand = "FILE",
      .operand_repeats = true,
      .purpose = "pool independent runs of one model",
      .details =
          "Pools runs of one model into a more precise result. They need different seeds, and may\n"
          "differ in ladder, range and bins; the result has the widest bins. A folder stands for\n"
          "its *.h5 files.",
      .options =
          {{.name = "output", .value = "FILE", .help = "the file to write", .letter = 'o', .required = true},
           {"overwrite", "", "replace that file if it exists"}},
      .examples = {"morantail merge monday.h5 tuesday.h5 -o pooled.h5",
                   "morantail merge seeds/ -o pooled.h5"},
      .action = merge};
}

}  // namespace morantail::cli
