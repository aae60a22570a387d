// Integers are varints, and doubles and keys are their eight bytes. A list or a text is its length and then
// its items. In a list of 64-bit counts, a zero is followed by the number of zeros in its run.

#include "format/v1/checkpoint.hpp"

#include <cstring>
#include <span>
#include <sstream>
#include <stdexcept>

namespace morantail::v1 {
namespace {

__extension__ using Wide = unsigned __int128;
using Integers = std::vector<std::int64_t>;

constexpr std::int64_t longest_histogram = 2'000'000;

void require(bool sound) {
  if (!sound) throw std::runtime_error("the stored state is damaged");
}

/// Each function reads the next value, and appends it to the array of that name.
class Translator {
 public:
  Translator(std::span<const std::uint8_t> bytes, Record& record) : rest_(bytes), record_(record) {}

  template <class T>
  std::vector<T>& array(const std::string& name) {
    return std::get<std::vector<T>>(record_.try_emplace(name, std::vector<T>{}).first->second);
  }

  std::int64_t integer() { return static_cast<std::int64_t>(varint()); }
  std::int64_t integer(const std::string& name) { return array<std::int64_t>(name).emplace_back(integer()); }
  void integers(const std::string& name, int count) {
    while (count-- > 0) integer(name);
  }
  void real(const std::string& name) { array<double>(name).push_back(raw<double>()); }
  void key(const std::string& name) { array<std::uint64_t>(name).push_back(raw<std::uint64_t>()); }
  void text(const std::string& name) {
    const std::span<const std::uint8_t> characters = take(size());
    array<std::string>(name).emplace_back(characters.begin(), characters.end());
  }

  std::int64_t list(const auto& read_item) {
    const std::size_t count = size();
    for (std::size_t i = 0; i < count; ++i) read_item();
    return static_cast<std::int64_t>(count);
  }
  std::int64_t reals(const std::string& name) {
    return list([&] { real(name); });
  }
  void texts(const std::string& name) {
    list([&] { text(name); });
  }
  void end_row(const std::string& name, std::int64_t size) {
    array<std::int64_t>(name + "_sizes").push_back(size);
  }

  void counts(const std::string& name) {
    Integers& values = array<std::int64_t>(name);
    runs([](std::int64_t /*size*/) {},
         [&](Wide count, std::int64_t times) {
           values.insert(values.end(), times, static_cast<std::int64_t>(count));
         });
  }

  /// In format 2, a block's histogram is its length and then its counts, where −n stands for n zeros.
  void histogram(Integers& low, Integers& high) {
    constexpr unsigned low_bits = 62;
    runs([&](std::int64_t size) { low.push_back(size), high.push_back(size); },
         [&](Wide count, std::int64_t times) {
           const auto put = [times](Integers& to, Wide part) {
             to.push_back(part > 0 ? static_cast<std::int64_t>(part) : -times);
           };
           put(low, count & ((Wide{1} << low_bits) - 1));
           put(high, count >> low_bits);
         });
  }

  /// A value that was packed on its own.
  Translator nested() { return {take(size()), record_}; }
  void expect_end() const { require(rest_.empty()); }

 private:
  std::span<const std::uint8_t> take(std::size_t count) {
    require(count <= rest_.size());
    const std::span<const std::uint8_t> taken = rest_.first(count);
    rest_ = rest_.subspan(count);
    return taken;
  }

  Wide varint() {
    Wide value = 0;
    for (unsigned shift = 0;; shift += 7) {
      require(shift < 128);
      const unsigned byte = take(1).front();
      value |= Wide{byte & 0x7FU} << shift;
      if (byte < 0x80) return value;
    }
  }

  std::size_t size() {
    const Wide count = varint();
    require(count <= rest_.size());
    return static_cast<std::size_t>(count);
  }

  template <class T>
  T raw() {
    T value{};
    std::memcpy(&value, take(sizeof value).data(), sizeof value);
    return value;
  }

  void runs(const auto& begin, const auto& run) {
    std::int64_t left = integer();
    require(left >= 0 && left <= longest_histogram);
    begin(left);
    while (left > 0) {
      const Wide count = varint();
      const std::int64_t times = count == 0 ? integer() : 1;
      require(times >= 1 && times <= left);
      run(count, times);
      left -= times;
    }
  }

  std::span<const std::uint8_t> rest_;
  Record& record_;
};

void read_block(Translator& in, const std::string& at) {
  Integers none;
  const std::int64_t rungs = in.list([&] { in.histogram(in.array<std::int64_t>(at + "counts"), none); });
  in.array<std::int64_t>(at + "rungs").push_back(rungs);
  in.histogram(in.array<std::int64_t>(at + "recorded"), in.array<std::int64_t>(at + "recorded_high"));
}

void read_packed_blocks(Translator& in, const std::string& at) {
  in.list([&] {
    Translator block = in.nested();
    read_block(block, at);
    block.expect_end();
  });
}

void read_block_series(Translator& in, const std::string& at) {
  read_packed_blocks(in, at);
  read_block(in, at);
  const std::int64_t length = in.integer(at + "length");
  require(length > 0);
  // The open block was stored even if it was empty.
  if (in.integer(at + "units") % length == 0) in.array<std::int64_t>(at + "rungs").pop_back();
}

void read_samples(Translator& in, const std::string& at) {
  in.list([&] {
    in.integer(at + "index");
    in.integer(at + "w");
    in.key(at + "recorded");
  });
}

void read_usage(Translator& in, const std::string& at) {
  in.list([&] {
    for (const char* name : {"proposed", "accepted"}) {
      in.integers(at + name, 3);
      in.end_row(at + name, 3);
    }
    in.integer(at + "generations");
    in.integer(at + "effort");
  });
}

void read_plan(Translator& in, const std::string& at) {
  in.array<std::int64_t>(at + "axis/bins").push_back(in.integer(at + "w_max"));
  in.reals(at + "temperatures");
  in.list([&] {
    in.integer(at + "clock_w");
    in.real(at + "clock_tau");
  });
  in.integer(at + "ladders");
  in.integer(at + "home");
  in.counts(at + "moves");
  in.list([&] {
    for (int kind = 0; kind < 3; ++kind) in.real(at + "redraw_counts");
    in.end_row(at + "redraw_counts", 3);
  });
  for (const char* name : {"long_start", "swaps", "stride_bits"}) in.integer(at + name);
}

void read_walkers(Translator& in, const std::string& at) {
  in.array<std::uint64_t>(at + "keys");
  in.list([&] {
    in.end_row(at + "keys", in.list([&] { in.key(at + "keys"); }));
    in.array<double>(at + "score").push_back(static_cast<double>(in.integer()));
    in.integer(at + "highest");
    in.integer(at + "lowest");
  });
}

void read_tuning(Translator& in, const std::string& at) {
  in.integer(at + "stage_start");
  in.integer(at + "round_end");
  read_block(in, at + "round/block/");
  read_usage(in, at + "round/");
  for (const char* name : {"cuts", "arrival_steps", "swaps_tried", "swaps_made"})
    in.counts(at + "round/" + name);
  for (const char* name : {"trials", "deaths", "arrivals"}) in.counts(at + "hazards/" + name);
  in.integer(at + "hazards/walkers");
  in.integer(at + "left/home");
  in.real(at + "left/log_depth");
  in.integer(at + "left/shortest");
  in.counts(at + "left/counts");
  in.counts(at + "left/arrivals");
  in.reals(at + "left/exposure");
  in.reals(at + "left/log_cdf");
  in.integer(at + "left/moves");
  in.integer(at + "left/next_review");
  in.real(at + "left/reviewed_depth");
  in.integer(at + "left/stalled");
}

void read_tempering(Translator& in, const std::string& at) {
  in.array<std::int64_t>(at + "seeks_rare_draws").push_back(0);
  for (const char* name : {"stage", "sweep", "generations"}) in.integer(at + name);
  read_plan(in, at + "plan/");
  read_walkers(in, at + "walkers/");
  read_tuning(in, at + "tuning/");
  in.integers(at + "survey_effort", 2);
  in.real(at + "depth");
  in.integer(at + "plan/left_end");
  in.integer(at + "plan/right_end");
  in.texts(at + "problems");
  in.texts(at + "notes");
  read_block_series(in, at + "blocks/");
  read_usage(in, at + "measured/");
  in.counts(at + "measured/swaps_tried");
  in.counts(at + "measured/swaps_made");
  in.integers(at + "round_trips", 2);
  read_samples(in, at + "samples/");
  in.array<std::int64_t>(at + "trace/points");
  in.list([&] { in.end_row(at + "trace/points", in.list([&] { in.integer(at + "trace/points"); })); });
  in.counts(at + "trace/moves_made");
  in.counts(at + "trace/tuning_moves");
}

void read_direct(Translator& in, const std::string& at) {
  read_block_series(in, at + "blocks/");
  in.counts(at + "total");
  read_samples(in, at + "samples/");
  in.integer(at + "generations");
}

void read_merge(Translator& in, const std::string& at) {
  in.integer(at + "axis/bins");
  in.reals(at + "theta");
  in.list([&] { in.end_row(at + "log_weight", in.reals(at + "log_weight")); });
  read_packed_blocks(in, at + "blocks/");
  in.array<std::string>(at + "recorder/name").emplace_back("offspring");
  in.integer(at + "recorder/terms_per_step");
  in.list([&] {
    in.real(at + "scatter/t");
    in.real(at + "scatter/recorded");
  });
  in.integer(at + "left_end");
  in.integer(at + "right_end");
  in.texts(at + "problems");
  in.texts(at + "notes");
  in.integer(at + "open_ended");
}

}  // namespace

Record read_checkpoint(const Bytes& state, const std::string& config, bool merged) {
  Record record;
  Translator outer(state, record);
  outer.text("kernel");
  Translator in = outer.nested();
  if (merged) {
    read_merge(in, "pooled/");
  } else if (config.find("\nmethod: direct\n") != std::string::npos) {
    read_direct(in, "run/");
  } else if (config.find("\nmethod: exact\n") == std::string::npos) {
    read_tempering(in, "run/");
  }
  in.expect_end();
  outer.expect_end();
  return record;
}

std::set<std::string> written() {
  // A word with a slash is the owner of those that follow.
  std::istringstream words(R"(
    / @format @format_version @version @status @config @ladder
      merged_from distribution offspring summary histograms diagnostics checkpoint
    /distribution/ t log10_p log10_p_error log10_survival log10_survival_error log10_cdf log10_cdf_error
    /distribution/t/ @CLASS @NAME @REFERENCE_LIST
    /offspring/ mean mean_error scatter
    /summary/ @mean @mean_error @delta @delta_error @fit_from @fit_to @precision @converged @problems @notes
      @cpu_seconds @generations
    /histograms/ theta counts log_weight blocks
    /diagnostics/ @sweeps round_trips swap_acceptance move_acceptance autocorrelation_time moves_per_sweep
      tuning_moves trace_move redraw_counts trace
    /checkpoint/ @text_checksum state)");
  std::set<std::string> keys;
  for (std::string owner, word; words >> word;) {
    if (word.starts_with('/')) owner = word;
    if (word.starts_with("log10") || word.starts_with("mean")) keys.insert(owner + word + "/@DIMENSION_LIST");
    if (word != owner) keys.insert(owner + word);
  }
  return keys;
}

}  // namespace morantail::v1
