#pragma once

#include <array>
#include <bit>
#include <span>
#include <vector>

#include "node/transformer/node_automaton.hpp"

namespace reknit {

/// What the clones of one node last told each other. Each of them asks the same few questions of
/// all the others, so each answer is worked out once a round. Sets of clones have a bit for each.
class Siblings {
 public:
  /// `mail` holds `count` messages, as `block` lays them out. Each starts with `output`.
  void begin(const std::uint8_t* mail, const Block& block, std::uint32_t count,
             const FirstField& output) {
    heard_.resize(count);
    std::uint64_t counts = 0;
    for (std::uint32_t clone = 0; clone < count; ++clone) {
      const Word heard{peek(mail, block.offset + clone * block.bits).bits & low_bits(block.bits)};
      heard_[clone] = heard;
      counts += std::uint64_t{heard[output] == 1} | std::uint64_t{heard[output] == 2} << 32;
    }
    in_ = static_cast<std::uint32_t>(counts);
    out_ = static_cast<std::uint32_t>(counts >> 32);
    known_ = 0;
    for (Company& company : companies_) company.members.clear();
  }

  std::uint32_t count() const { return static_cast<std::uint32_t>(heard_.size()); }
  Word heard(std::uint32_t clone) const { return heard_[clone]; }
  /// How many say that they are in the set, and out of it.
  std::uint32_t in() const { return in_; }
  std::uint32_t out() const { return out_; }

  /// Those whose message has `value` in `field`. It is valid until the next call.
  std::span<const std::uint64_t> where(const WordField& field, std::uint32_t value) {
    for (const Answer& answer : std::span(answers_).first(known_)) {
      if (answer.place == field.place && answer.value == value) return answer.clones;
    }
    return work_out(field, value);
  }

  /// Some siblings, as a step hears them.
  struct Company {
    std::vector<std::uint64_t> members;
    std::vector<ConstRecord> heard;
    /// By clone, its place in `heard`.
    std::vector<std::uint32_t> places;
    std::uint32_t size = 0;
  };

  /// With `room` for more records after theirs. The clones that are in one phase hear each other,
  /// so the last company of the same step is nearly always the right one.
  Company& company(const Listening& to, std::span<const std::uint64_t> members, std::size_t room) {
    Company& company = companies_[to.step % companies_.size()];
    bool same = !company.members.empty() && company.heard.size() >= count() + room;
    for (std::size_t word = 0; same && word < members.size(); ++word)
      same = company.members[word] == members[word];
    if (!same) gather(company, to, members, room);
    return company;
  }

 private:
  struct Answer {
    std::uint64_t place;
    std::uint32_t value;
    std::vector<std::uint64_t> clones;
  };

  std::span<const std::uint64_t> work_out(const WordField field, std::uint32_t value) {
    Answer& answer = room_for(answers_, known_ + 1)[known_];
    ++known_;
    answer.place = field.place;
    answer.value = value;
    answer.clones.resize(words_for(count()));
    for (std::uint32_t first = 0; first < count(); first += 64) {
      std::uint64_t word = 0;
      for (std::uint32_t clone = std::min(first + 64, count()); clone-- > first;) {
        word = 2 * word + (heard_[clone][field] == value);
      }
      answer.clones[first / 64] = word;
    }
    return answer.clones;
  }

  void gather(Company& company, const Listening& to, std::span<const std::uint64_t> members,
              std::size_t room) {
    company.members.assign(members.begin(), members.end());
    ConstRecord* heard = room_for(company.heard, count() + room);
    std::uint32_t* places = room_for(company.places, count());
    std::uint32_t size = 0;
    for (std::uint32_t word = 0; word < members.size(); ++word) {
      for (std::uint64_t left = members[word]; left != 0; left &= left - 1) {
        const std::uint32_t clone = 64 * word + std::countr_zero(left);
        places[clone] = size;
        heard[size++] = record_of(&heard_[clone], to.said_bit);
      }
    }
    company.size = size;
  }

  std::vector<Word> heard_;
  std::uint32_t in_ = 0;
  std::uint32_t out_ = 0;
  std::vector<Answer> answers_;
  std::size_t known_ = 0;
  std::array<Company, 2> companies_;
};

}  // namespace reknit
