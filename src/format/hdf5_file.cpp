#include "format/hdf5_file.hpp"

#include <algorithm>
#include <array>
#include <boost/endian/conversion.hpp>
#include <cstdlib>
#include <functional>
#include <set>
#include <span>

namespace morantail::hdf5 {
namespace {

/// The library looks on disk even for a file in memory, so these are names that no file can have.
constexpr const char* new_file = "/dev/null/new";
constexpr const char* old_file = "/dev/null/old";
constexpr const char* whole_file = "its header";
constexpr std::size_t growth_step = std::size_t{1} << 20U;

Handle in_memory() {
  Handle access(H5Pcreate(H5P_FILE_ACCESS), whole_file);
  checked(H5Pset_fapl_core(access.id(), growth_step, false), whole_file);
  checked(H5Pset_fclose_degree(access.id(), H5F_CLOSE_STRONG), whole_file);
  return access;
}

/// Callbacks under which the library's memory for a file is `ours`, which it neither copies nor frees.
H5FD_file_image_callbacks_t borrowing(void* ours) {
  H5FD_file_image_callbacks_t callbacks{};
  callbacks.image_memcpy = [](void* to, const void*, std::size_t, H5FD_file_image_op_t, void*) { return to; };
  callbacks.image_free = [](void*, H5FD_file_image_op_t, void*) { return 0; };
  callbacks.udata_copy = [](void* data) { return data; };
  callbacks.udata_free = [](void*) { return 0; };
  callbacks.udata = ours;
  return callbacks;
}

void read_from(const Handle& access, const Bytes& image) {
  void* const bytes = const_cast<std::uint8_t*>(image.data());  // NOLINT(*-const-cast): opened read-only
  H5FD_file_image_callbacks_t callbacks = borrowing(bytes);
  callbacks.image_malloc = [](std::size_t, H5FD_file_image_op_t, void* data) { return data; };
  checked(H5Pset_file_image_callbacks(access.id(), &callbacks), whole_file);
  checked(H5Pset_file_image(access.id(), bytes, image.size()), whole_file);
}

void write_into(const Handle& access, Bytes& image) {
  H5FD_file_image_callbacks_t callbacks = borrowing(&image);
  callbacks.image_realloc = [](void*, std::size_t size, H5FD_file_image_op_t, void* data) -> void* {
    Bytes& bytes = *static_cast<Bytes*>(data);
    try {
      bytes.resize(size);
    } catch (const std::bad_alloc&) {
      return nullptr;
    }
    return bytes.data();
  };
  checked(H5Pset_file_image_callbacks(access.id(), &callbacks), whole_file);
}

/// The memory grows in steps. How much of it is file, only the superblock (of version 2) says.
std::size_t size_in_superblock(const Bytes& image) {
  constexpr std::size_t end_of_file_field = 28;
  return boost::endian::load_little_u64(&image.at(end_of_file_field));
}

/// After a wrong checksum the library leaks, and at exit reports an "infinite loop" unless it is silenced.
/// Handlers run in reverse order, so ours comes before the library's.
void silence_at_exit() {
  [[maybe_unused]] static const int once = std::atexit([] { H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr); });
}

Group root_of(const Handle& file) { return {Handle(H5Gopen2(file.id(), "/", H5P_DEFAULT), whole_file), ""}; }

// The layout of heaps is that of the HDF5 File Format Specification, "Global Heap", with lengths of 8 bytes.
using View = std::span<const std::uint8_t>;

constexpr std::array<std::uint8_t, 8> heap_signature{'G', 'C', 'O', 'L', 1, 0, 0, 0};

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

Bytes build_image(const std::function<void(const Group&)>& fill) {
  const Silence silence;
  Bytes image;
  const Handle access = in_memory();
  // The copy that H5Fget_file_image makes of an open file has a wrong checksum in its superblock, and can't
  // be opened. So we keep the memory itself, and take it once the file is closed.
  write_into(access, image);
  // The superblock of 1.8 has a checksum, but no flag by which a crashed editor locks readers out.
  checked(H5Pset_libver_bounds(access.id(), H5F_LIBVER_V18, H5F_LIBVER_V18), whole_file);
  const Handle creation = untimed(H5P_FILE_CREATE);
  Handle file(H5Fcreate(new_file, H5F_ACC_TRUNC, creation.id(), access.id()), whole_file);
  // The rest is that of 1.10. Before it, the index of chunks had no checksum, and damage there read as zeros.
  checked(H5Fset_libver_bounds(file.id(), H5F_LIBVER_V110, H5F_LIBVER_V110), whole_file);
  fill(root_of(file));
  checked(H5Fclose(file.release()), whole_file);
  image.resize(size_in_superblock(image));
  return image;
}

void read_image(const Bytes& image, const std::function<void(const Group&)>& read) {
  const Silence silence;
  const Handle access = in_memory();
  read_from(access, image);
  try {
    const Handle file(H5Fopen(old_file, H5F_ACC_RDONLY, access.id()), whole_file);
    read(root_of(file));
  } catch (...) {
    silence_at_exit();
    throw;
  }
}

bool global_heaps_are_sound(const Bytes& image) {
  const std::boyer_moore_horspool_searcher searcher(heap_signature.begin(), heap_signature.end());
  for (auto at = std::search(image.begin(), image.end(), searcher); at != image.end();
       at = std::search(at + 1, image.end(), searcher)) {
    if (!collection_is_sound(View(image).subspan(static_cast<std::size_t>(at - image.begin())))) return false;
  }
  return true;
}

}  // namespace morantail::hdf5
