#include "base/archive.hpp"

#include <algorithm>
#include <iterator>
#include <stdexcept>

#include "base/limits.hpp"

namespace morantail {
namespace {

constexpr unsigned continues = 0x80;  // set on every byte of a varint but the last
constexpr int max_varint_bytes = 19;

void require(bool sound) {
  if (!sound) throw std::runtime_error("a message is damaged");
}

template <class Unsigned, class Output>
Output encode(Unsigned value, Output out) {
  for (; value >= continues; value >>= 7U) *out++ = static_cast<std::uint8_t>(value | continues);
  *out++ = static_cast<std::uint8_t>(value);
  return out;
}

}  // namespace

void Writer::put_varint(Wide value) { encode(value, std::back_inserter(bytes_)); }

void Writer::put_raw(const void* data, std::size_t size) {
  const auto* first = static_cast<const std::uint8_t*>(data);
  bytes_.insert(bytes_.end(), first, first + size);
}

void Writer::put(const std::string& text) {
  put_varint(text.size());
  put_raw(text.data(), text.size());
}

// A zero is followed by the number of zeros in its run.
template <Count T>
void Writer::put_counts(const std::vector<T>& counts) {
  using Unsigned = std::conditional_t<std::same_as<T, Wide>, Wide, std::uint64_t>;
  put_varint(counts.size());
  std::array<std::uint8_t, 1024> buffer{};
  std::uint8_t* out = buffer.data();
  for (auto count = counts.begin(); count != counts.end();) {
    out = encode(static_cast<Unsigned>(*count), out);
    const auto first = count++;
    if (*first == 0) {
      count = std::find_if(count, counts.end(), [](T next) { return next != 0; });
      out = encode(static_cast<std::uint64_t>(count - first), out);
    }
    if (count == counts.end() || out + max_varint_bytes > buffer.data() + buffer.size()) {
      put_raw(buffer.data(), out - buffer.data());
      out = buffer.data();
    }
  }
}

void Writer::put(const std::vector<std::int64_t>& counts) { put_counts(counts); }

void Writer::put(const std::vector<Wide>& counts) { put_counts(counts); }

void Reader::expect_end() const { require(rest_.empty()); }

Wide Reader::get_varint() {
  Wide value = 0;
  for (unsigned shift = 0;; shift += 7) {
    require(!rest_.empty() && shift < 128);
    const unsigned byte = rest_.front();
    rest_ = rest_.subspan(1);
    if (byte < continues && shift == 0) return byte;
    value |= Wide{byte & ~continues} << shift;
    if (byte < continues) return value;
  }
}

std::size_t Reader::get_size() {
  const Wide size = get_varint();
  require(size <= rest_.size());
  return static_cast<std::size_t>(size);
}

void Reader::get_raw(void* data, std::size_t size) {
  require(size <= rest_.size());
  std::copy_n(rest_.begin(), size, static_cast<std::uint8_t*>(data));
  rest_ = rest_.subspan(size);
}

void Reader::get(std::string& text) {
  text.resize(get_size());
  get_raw(text.data(), text.size());
}

template <Count T>
void Reader::get_counts(std::vector<T>& counts) {
  const Wide size = get_varint();
  require(size <= Wide{limits::t_max} * 2);
  counts.assign(static_cast<std::size_t>(size), 0);
  for (std::size_t i = 0; i < counts.size();) {
    counts[i] = static_cast<T>(get_varint());
    const Wide run = counts[i] == 0 ? get_varint() : 1;
    require(run >= 1 && run <= counts.size() - i);
    i += static_cast<std::size_t>(run);
  }
}

void Reader::get(std::vector<std::int64_t>& counts) { get_counts(counts); }

void Reader::get(std::vector<Wide>& counts) { get_counts(counts); }

}  // namespace morantail
