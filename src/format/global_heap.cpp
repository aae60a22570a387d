#include "format/global_heap.hpp"

#include <algorithm>
#include <array>
#include <boost/endian/conversion.hpp>
#include <functional>
#include <set>
#include <span>

// The layout is that of the HDF5 File Format Specification, "Global Heap", with lengths of 8 bytes.
namespace morantail {
namespace {

using View = std::span<const std::uint8_t>;

constexpr std::array<std::uint8_t, 8> signature{'G', 'C', 'O', 'L', 1, 0, 0, 0};

/// A collection and each of its objects start with a header that ends in their size.
constexpr std::size_t header_size = 16;

std::uint64_t stated_size(View header) { return boost::endian::load_little_u64(&header[8]); }

/// Objects are padded to 8 bytes, and each has a number of its own; an edit leaves gaps among those. Number 0
/// is the free space, which runs to the end.
bool objects_are_sound(View rest) {
  std::set<std::uint64_t> seen;
  while (rest.size() >= header_size) {
    const std::uint64_t index = boost::endian::load_little_u16(rest.data());
    const std::uint64_t size = stated_size(rest);
    if (index == 0) return size == rest.size();
    if (!seen.insert(index).second || size > rest.size()) return false;
    const std::uint64_t length = header_size + (size + 7) / 8 * 8;
    if (length > rest.size()) return false;
    rest = rest.subspan(length);
  }
  return true;
}

bool collection_is_sound(View rest) {
  if (rest.size() < header_size) return false;
  const std::uint64_t size = stated_size(rest);
  return size >= header_size && size <= rest.size() && size % 8 == 0 &&
         objects_are_sound(rest.first(size).subspan(header_size));
}

}  // namespace

bool global_heaps_are_sound(const Bytes& image) {
  const std::boyer_moore_horspool_searcher searcher(signature.begin(), signature.end());
  for (auto at = std::search(image.begin(), image.end(), searcher); at != image.end();
       at = std::search(at + 1, image.end(), searcher)) {
    if (!collection_is_sound(View(image).subspan(static_cast<std::size_t>(at - image.begin())))) return false;
  }
  return true;
}

}  // namespace morantail
