#pragma once

#include <array>
#include <bit>
#include <concepts>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

#include "base/bytes.hpp"

/// Plain structs as bytes, for messages between ranks. A struct takes part by listing its
/// members: `static void fields(auto& self, auto& archive) { archive(self.a, self.b); }`.
///
/// No file holds this encoding. Integers are variable-length, and histograms also
/// drop their runs of zeros, which keeps a sparse histogram of a million bins small.
namespace morantail {

__extension__ using Wide = unsigned __int128;

static_assert(std::endian::native == std::endian::little,
              "doubles and keys are stored as they lie in memory");

template <class T>
concept Number = std::signed_integral<T> || std::is_enum_v<T> || std::same_as<T, bool>;
template <class T>
concept Raw = std::same_as<T, double> || std::same_as<T, std::uint64_t> || std::same_as<T, std::uint8_t>;
template <class T>
concept Count = std::same_as<T, std::int64_t> || std::same_as<T, Wide>;

class Writer {
 public:
  void operator()(const auto&... values) { (put(values), ...); }
  Bytes take() { return std::move(bytes_); }

 private:
  void put_varint(Wide value);
  void put_raw(const void* data, std::size_t size);
  void put(const std::string& text);
  void put(const std::vector<std::int64_t>& counts);
  void put(const std::vector<Wide>& counts);
  template <Count T>
  void put_counts(const std::vector<T>& counts);

  template <class T>
  void put(const T& value) {
    if constexpr (Number<T>) {
      const auto number = static_cast<std::int64_t>(value);
      put_varint(static_cast<std::uint64_t>(number < 0 ? ~number : number) << 1U | (number < 0 ? 1U : 0U));
    } else if constexpr (std::same_as<T, Wide>) {
      put_varint(value);
    } else if constexpr (Raw<T>) {
      put_raw(&value, sizeof value);
    } else {
      T::fields(value, *this);
    }
  }
  template <class T>
  void put(const std::vector<T>& values) {
    put_varint(values.size());
    if constexpr (Raw<T>) {
      put_raw(values.data(), values.size() * sizeof(T));
    } else {
      for (const T& value : values) put(value);
    }
  }
  template <class T, std::size_t size>
  void put(const std::array<T, size>& values) {
    for (const T& value : values) put(value);
  }
  template <class T>
  void put(const std::optional<T>& value) {
    put(value.has_value());
    if (value) put(*value);
  }

  Bytes bytes_;
};

/// Throws std::runtime_error if the bytes end early or make no sense.
class Reader {
 public:
  explicit Reader(std::span<const std::uint8_t> bytes) : rest_(bytes) {}
  void operator()(auto&... values) { (get(values), ...); }
  void expect_end() const;

 private:
  Wide get_varint();
  std::size_t get_size();
  void get_raw(void* data, std::size_t size);
  void get(std::string& text);
  void get(std::vector<std::int64_t>& counts);
  void get(std::vector<Wide>& counts);
  template <Count T>
  void get_counts(std::vector<T>& counts);

  template <class T>
  void get(T& value) {
    if constexpr (Number<T>) {
      const auto coded = static_cast<std::uint64_t>(get_varint());
      value = static_cast<T>(static_cast<std::int64_t>((coded & 1U) != 0 ? ~(coded >> 1U) : coded >> 1U));
    } else if constexpr (std::same_as<T, Wide>) {
      value = get_varint();
    } else if constexpr (Raw<T>) {
      get_raw(&value, sizeof value);
    } else {
      T::fields(value, *this);
    }
  }
  template <class T>
  void get(std::vector<T>& values) {
    values.resize(get_size());
    if constexpr (Raw<T>) {
      get_raw(values.data(), values.size() * sizeof(T));
    } else {
      for (T& value : values) get(value);
    }
  }
  template <class T, std::size_t size>
  void get(std::array<T, size>& values) {
    for (T& value : values) get(value);
  }
  template <class T>
  void get(std::optional<T>& value) {
    value.reset();
    if (get_varint() != 0) get(value.emplace());
  }

  std::span<const std::uint8_t> rest_;
};

Bytes pack(const auto&... values) {
  Writer writer;
  writer(values...);
  return writer.take();
}

template <class T>
T unpack(std::span<const std::uint8_t> bytes) {
  T value{};
  Reader reader(bytes);
  reader(value);
  reader.expect_end();
  return value;
}

}  // namespace morantail
