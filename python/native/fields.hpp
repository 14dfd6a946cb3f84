#pragma once

#include <functional>
#include <variant>

#include "node/api/coins.hpp"
#include "node/api/edge_inputs.hpp"
#include "python/native/interpreter.hpp"

// What an algorithm in Python is handed. Records are copied in and out, so that none that it keeps
// can point into the engine. All of this needs the GIL, except to be destroyed.

namespace reknit::python {

/// An attribute's name, made once: `slot<"say">()`.
template <std::size_t kSize>
struct Literal {
  constexpr Literal(const char (&given)[kSize]) { std::copy_n(given, kSize, text); }
  char text[kSize];
};
template <Literal kName>
nb::handle slot() {
  static PyObject* const name = PyUnicode_InternFromString(kName.text);
  return name;
}

template <Literal kName>
void put(nb::handle object, nb::handle value) {
  nb::setattr(object, slot<kName>(), value);
}
/// Temporaries are handed over, so that none is left to drop if Python ends the thread in the call.
template <Literal kMethod, typename... Arguments>
nb::object call(const Held& object, Arguments&&... arguments) {
  return (*object).attr(slot<kMethod>())(std::forward<Arguments>(arguments)...);
}

/// An instance with no attribute set.
nb::object blank(const Held& type);

/// A whole number from 0, where a larger one than fits is the largest. Raises in Python otherwise.
std::uint32_t to_number(nb::handle value, const std::string& what);

/// The fields of one layout, as the attributes of a Python class.
class Fields {
 public:
  /// Repeats on `target` what the algorithm has declared on the Python object `declared`.
  /// `declare_special(kind, name)` declares a pointer or a token, which a Layout cannot.
  using DeclareSpecial = std::function<Field(const std::string&, const std::string&)>;
  Fields(nb::handle declared, Layout& target, const DeclareSpecial& declare_special = {});
  Fields(nb::handle declared, Inputs& target);

  nb::object load(ConstRecord record) const;
  /// Sets `node.edge_inputs` to a list of `count` of `records`, unless there are no fields.
  void load_edges(nb::handle node, const auto& records, std::size_t count) const {
    if (entries_.empty()) return;
    nb::list all;
    for (std::uint32_t place = 0; place < count; ++place) all.append(load(records[place]));
    put<"edge_inputs">(node, all);
  }
  void store(nb::handle object, Record record) const;
  const Field& field(std::size_t index) const { return std::get<Field>(entries_.at(index).place); }

 private:
  struct Reals {
    Inputs::Reals fields;
    Color count;
  };
  using Place = std::variant<Field, ColorSet, Reals>;
  struct Entry {
    std::string what;
    Held name;
    Place place;
    /// For a flag or a choice, the tuple of what its numbers stand for.
    std::optional<Held> values;
  };

  /// `declare` gets each field's kind, name, size and the whole of the package's `Declared`.
  using Declare = std::function<Place(const std::string&, const std::string&, Color, nb::handle)>;
  Fields(nb::handle declared, const Declare& declare);

  Held type_;
  std::vector<Entry> entries_;
};

/// A node's randomness, as Python holds it.
struct CoinSource {
  std::uint64_t below(std::int64_t bound) const;
  bool flip() const;
  /// As Move::choose().
  std::uint32_t choose(std::uint32_t count) const;

  /// Nothing, once the call that it was made for is over.
  std::variant<std::monostate, Coins*, Chance*> source;
};

/// Sets `node.coins`, which works while this lasts.
class LentCoins {
 public:
  LentCoins(nb::handle node, CoinSource coins) : lent_(nb::cast(coins, nb::rv_policy::copy)) {
    put<"coins">(node, lent_);
  }
  ~LentCoins() { nb::inst_ptr<CoinSource>(lent_)->source = std::monostate(); }

 private:
  nb::object lent_;
};

/// The fields that a node has at each of its edges, as a list of Python's Peer.
struct PeerFields {
  /// Sets `node.peers`. Each of `ends` has `heard`, `say` and `registers`. It returns the same
  /// peers for store(), since the algorithm may change the list.
  std::vector<nb::object> load(nb::handle node, const auto& ends) const {
    std::vector<nb::object> peers;
    nb::list list;
    for (const auto& end : ends) {
      const nb::handle peer = peers.emplace_back(blank(type));
      put<"heard">(peer, message.load(end.heard));
      put<"say">(peer, message.load(end.say));
      put<"registers">(peer, registers.load(end.registers));
      put<"output">(peer, nb::int_(kUndecided));
      list.append(peer);
    }
    put<"peers">(node, list);
    return peers;
  }
  void store(const std::vector<nb::object>& peers, const auto& ends) const {
    for (std::size_t at = 0; at < peers.size(); ++at) {
      message.store(peers[at].attr(slot<"say">()), ends[at].say);
      registers.store(peers[at].attr(slot<"registers">()), ends[at].registers);
    }
  }

  Fields message;
  Fields registers;
  Held type{from_package("_peers", "EdgeEnd")};
};

}  // namespace reknit::python
