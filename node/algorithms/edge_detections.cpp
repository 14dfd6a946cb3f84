#include "node/algorithms/algorithms.hpp"

namespace reknit {
namespace {

/// The outputs of one end's other edges.
struct Others {
  Multiset& all;
  Color own;

  std::uint32_t count(Color color) const { return all.count(color) - (color == own); }
  bool contains(Color color) const { return count(color) > 0; }
  std::uint32_t count_below_own() const { return all.count_below(own); }
  /// Their colours, and perhaps one that none of them has.
  std::span<const Color> candidates() const { return all.distinct(); }
};

/// A detection procedure that is written for one decided edge.
template <typename Rule>
class PerEdge : public EdgeDetection {
 public:
  void describe(std::span<const Color> outputs, Multiset& here, Records say) const final {
    for (Port port = 0; port < outputs.size(); ++port) {
      const Color own = outputs[port];
      if (own != kUndecided) rule().tell(own, {here, own}, say[port]);
    }
  }

  void judge(std::span<const Color> outputs, Multiset& here, ConstRecords heard,
             std::span<std::uint8_t> content) const final {
    for (Port port = 0; port < outputs.size(); ++port) {
      const Color own = outputs[port];
      if (own != kUndecided) content[port] = rule().content(own, {here, own}, heard[port]);
    }
  }

 private:
  const Rule& rule() const { return static_cast<const Rule&>(*this); }
};

class ProperDetection final : public PerEdge<ProperDetection> {
 public:
  void tell(Color own, const Others& others, Record say) const {
    say.set(clash_, others.contains(own));
  }
  bool content(Color own, const Others& others, ConstRecord heard) const {
    return !others.contains(own) && !heard[clash_];
  }

 private:
  Field clash_ = message.flag("clash");
};

class MaximalDetection final : public PerEdge<MaximalDetection> {
 public:
  explicit MaximalDetection(const Parameters& parameters) : last_color_(parameters.colors) {}

  void tell(Color /*own*/, const Others& others, Record say) const {
    for (const Color color : others.candidates()) {
      if (others.contains(color)) say.insert(others_, color);
    }
  }
  bool content(Color own, const Others& others, ConstRecord heard) const {
    const auto occurs = [&](Color color) {
      return others.contains(color) || heard.contains(others_, color);
    };
    if (own < last_color_) return !occurs(own);
    for (Color color = 1; color < last_color_; ++color) {
      if (!occurs(color)) return false;
    }
    return true;
  }

 private:
  Color last_color_;
  ColorSet others_ = message.color_set("others", last_color_ - 1);
};

class IncrementalDetection final : public PerEdge<IncrementalDetection> {
 public:
  explicit IncrementalDetection(const Parameters& parameters) : last_color_(parameters.colors) {}

  void tell(Color own, const Others& others, Record say) const {
    say.set(lower_, std::min(others.count_below_own(), last_color_ - 1));
    say.set(clash_, own < last_color_ && others.contains(own));
  }
  bool content(Color own, const Others& others, ConstRecord heard) const {
    if (own < last_color_ && (others.contains(own) || heard[clash_])) return false;
    return others.count_below_own() + heard[lower_] >= own - 1;
  }

 private:
  Color last_color_;
  Field lower_ = message.number("lower", last_color_ - 1);
  Field clash_ = message.flag("clash");  // The count alone would hide a clash from the far end.
};

class CountingDetection final : public PerEdge<CountingDetection> {
 public:
  CountingDetection(const Parameters& parameters, const Predicate& predicate)
      : predicate_(predicate),
        count_(one_color_.number("count", parameters.max_degree - 1)),
        colors_(message.block("others", one_color_, parameters.colors)) {}

  void tell(Color /*own*/, const Others& others, Record say) const {
    for (const Color color : others.candidates()) {
      say.at(colors_, color - 1).set(count_, others.count(color));
    }
  }
  bool content(Color own, const Others& others, ConstRecord heard) const {
    const auto far = [&](Color color) { return heard.at(colors_, color - 1)[count_]; };
    Multiset& around = others.all;
    around.remove(own);
    for (Color color = 1; color <= predicate_.colors(); ++color) around.add(color, far(color));
    const bool verdict = predicate_.content(own, around);
    for (Color color = 1; color <= predicate_.colors(); ++color) around.remove(color, far(color));
    around.add(own);
    return verdict;
  }

 private:
  const Predicate& predicate_;
  Layout one_color_;
  Field count_;
  Block colors_;
};

}  // namespace

std::unique_ptr<EdgeDetection> proper_detection(const Parameters& /*parameters*/) {
  return std::make_unique<ProperDetection>();
}

std::unique_ptr<EdgeDetection> maximal_detection(const Parameters& parameters) {
  return make<MaximalDetection>(parameters);
}

std::unique_ptr<EdgeDetection> incremental_detection(const Parameters& parameters) {
  return make<IncrementalDetection>(parameters);
}

std::unique_ptr<EdgeDetection> counting_detection(const Parameters& parameters,
                                                  const Predicate& predicate) {
  return std::make_unique<CountingDetection>(parameters, predicate);
}

}  // namespace reknit
