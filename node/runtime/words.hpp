#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>

#include "node/api/record.hpp"

// Records as machine words. A Record may touch no byte but its field's, which makes each access a
// dozen instructions. The runtime knows which of its buffers have room to spare, and takes 64 bits
// at once.

namespace reknit {

static_assert(std::endian::native == std::endian::little);

/// A word with its lowest `count` bits set.
constexpr std::uint64_t low_bits(std::uint64_t count) {
  return count >= 64 ? ~std::uint64_t{0} : (std::uint64_t{1} << count) - 1;
}

/// std::popcount() is a call into a library, unless the build is for newer processors alone.
constexpr unsigned count_ones(std::uint32_t bits) {
  bits -= bits >> 1 & 0x55555555;
  bits = (bits & 0x33333333) + (bits >> 2 & 0x33333333);
  return ((bits + (bits >> 4)) & 0x0f0f0f0f) * 0x01010101 >> 24;
}

/// A Field that ends within the first Word::kHeadBits of its record.
struct WordField {
  WordField(const Field& field)
      : shift(field.offset),
        mask(static_cast<std::uint32_t>(low_bits(field.width))),
        max(field.max),
        unit(field.offset < 64 ? std::uint64_t{1} << field.offset : 0),
        place(mask * unit) {}

  std::uint32_t shift;
  std::uint32_t mask;
  std::uint32_t max;
  /// The field's lowest bit, and all of its bits, where they lie in the word.
  std::uint64_t unit;
  std::uint64_t place;
};

/// A field that starts its record, and a field of a single bit. Reading them needs no shift.
struct FirstField : WordField {
  using WordField::WordField;
};
struct WordFlag : WordField {
  using WordField::WordField;
};

/// The head of a record; or, in an array, 64 bits of a longer one.
struct Word {
  static constexpr unsigned kHeadBits = 57;

  std::uint64_t bits = 0;

  std::uint32_t operator[](const WordField& field) const {
    return std::min(static_cast<std::uint32_t>(bits >> field.shift) & field.mask, field.max);
  }
  std::uint32_t operator[](const FirstField& field) const {
    return std::min(static_cast<std::uint32_t>(bits) & field.mask, field.max);
  }
  bool operator[](const WordFlag& flag) const { return (bits & flag.place) != 0; }

  /// Whether the field has `value`, which is below its maximum.
  bool has(const WordField& field, std::uint32_t value) const {
    return (bits & field.place) == value * field.unit;
  }

  /// `value` is in the field's range.
  void set(const WordField& field, std::uint32_t value) {
    bits = (bits & ~field.place) | value * field.unit;
  }
  /// As set(), for a field that is blank.
  void fill(const WordField& field, std::uint32_t value) { bits |= value * field.unit; }
};

/// The fields that lie in the first byte of a record, to read and write in place.
struct FirstByte {
  std::uint8_t& byte;

  std::uint32_t operator[](const auto& field) const { return Word{byte}[field]; }
  bool has(const WordField& field, std::uint32_t value) const {
    return Word{byte}.has(field, value);
  }
  void set(const WordField& field, std::uint32_t value) const {
    byte = static_cast<std::uint8_t>((byte & ~field.place) | value * field.unit);
  }
};

constexpr std::size_t words_for(std::uint64_t bits) {
  return (bits + 63) / 64;
}

inline Record record_of(Word* words, std::size_t bit = 0) {
  return Record(reinterpret_cast<std::uint8_t*>(words), bit);
}

/// At least Word::kHeadBits from `bit` on. The buffer needs 8 spare bytes at its end, and no other
/// thread may be writing it.
inline Word peek(const std::uint8_t* bytes, std::size_t bit = 0) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, bytes + bit / 8, sizeof bits);
  return {bits >> bit % 8};
}

// The next four need an array of words with one to spare at its end.

/// The 64 bits from `bit` on.
inline std::uint64_t extract(const Word* words, std::size_t bit) {
  const Word* at = words + bit / 64;
  return at[0].bits >> bit % 64 | at[1].bits << 1 << (63 - bit % 64);
}

/// Flips, from `bit` on, the bits that are set in `value`. On blank words, that writes it.
inline void flip(Word* words, std::size_t bit, std::uint64_t value) {
  Word* at = words + bit / 64;
  at[0].bits ^= value << bit % 64;
  at[1].bits ^= value >> 1 >> (63 - bit % 64);
}

/// Overwrites, from `bit` on, the bits that are set in `mask`.
inline void deposit(Word* words, std::size_t bit, std::uint64_t mask, std::uint64_t value) {
  flip(words, bit, (extract(words, bit) ^ value) & mask);
}

inline void set_bits(Word* words, std::size_t bit, std::size_t count) {
  for (std::size_t done = 0; done < count; done += 64) {
    deposit(words, bit + done, low_bits(count - done), low_bits(64));
  }
}

// The next two touch only `count` bytes, at most 8, since the byte after may be another thread's.

[[gnu::always_inline]] inline Word load_word(const std::uint8_t* bytes, std::size_t count) {
  if (count == 1) return {bytes[0]};
  const auto both_ends = [&](auto low) {
    auto high = low;
    std::memcpy(&low, bytes, sizeof low);
    std::memcpy(&high, bytes + count - sizeof high, sizeof high);
    return Word{low | std::uint64_t{high} << 8 * (count - sizeof high)};
  };
  return count >= 4 ? both_ends(std::uint32_t{}) : count >= 2 ? both_ends(std::uint16_t{}) : Word{};
}

[[gnu::always_inline]] inline void store_word(std::uint8_t* bytes, std::size_t count, Word word) {
  const auto both_ends = [&](std::size_t size) {
    const std::uint64_t high = word.bits >> 8 * (count - size);
    std::memcpy(bytes, &word.bits, size);
    std::memcpy(bytes + count - size, &high, size);
  };
  if (count == 1) {
    bytes[0] = static_cast<std::uint8_t>(word.bits);
  } else if (count >= 4) {
    both_ends(4);
  } else if (count >= 2) {
    both_ends(2);
  }
}

// The same two, for a record of any length.

inline void load_words(Word* words, const std::uint8_t* bytes, std::size_t count) {
  if (count <= sizeof(Word)) return void(words[0] = load_word(bytes, count));
  std::memcpy(static_cast<void*>(words), bytes, count);
}

inline void store_words(std::uint8_t* bytes, std::size_t count, const Word* words) {
  if (count <= sizeof(Word)) return store_word(bytes, count, words[0]);
  std::memcpy(bytes, words, count);
}

/// Copies a record of `count` bytes, and returns whether that changed a bit; with a `mask`, one of
/// its bits. `kCount` is the count, if it is at most 8 and known when compiling.
template <std::size_t kCount = 0>
[[gnu::always_inline]] inline bool overwrite(std::uint8_t* to, const std::uint8_t* from,
                                             std::size_t count, const Word* mask = nullptr) {
  const auto in_mask = [mask](std::size_t byte, std::uint64_t bits) {
    return mask == nullptr ? bits
                           : bits & peek(reinterpret_cast<const std::uint8_t*>(mask) + byte).bits;
  };
  if (kCount > 0) count = kCount;
  if (count <= sizeof(Word)) {
    const Word word = load_word(from, count);
    const std::uint64_t changed = in_mask(0, load_word(to, count).bits ^ word.bits);
    store_word(to, count, word);
    return changed != 0;
  }
  // The C library compares and copies many words at a time, which pays for a long record.
  constexpr std::size_t kLongBytes = 256;
  if (count >= kLongBytes) {
    if (std::memcmp(to, from, count) == 0) return false;
    if (mask == nullptr) {
      std::memcpy(to, from, count);
      return true;
    }
  }
  const std::size_t last = count - sizeof(Word);  // This word overlaps the one before.
  std::uint64_t changed = in_mask(last, peek(to + last).bits ^ peek(from + last).bits);
  for (std::size_t at = 0; at < last; at += sizeof(Word)) {
    changed |= in_mask(at, peek(to + at).bits ^ peek(from + at).bits);
    std::memcpy(to + at, from + at, sizeof(Word));
  }
  std::memcpy(to + last, from + last, sizeof(Word));
  return changed != 0;
}

}  // namespace reknit
