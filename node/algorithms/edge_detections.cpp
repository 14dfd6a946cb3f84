#include "node/algorithms/algorithms.hpp"

namespace reknit {
namespace {

/// A detection procedure that is written for one decided edge. `others` holds the outputs of this
/// end's other edges.
template <typename Rule>
class PerEdge : public EdgeDetection {
 public:
  void describe(std::span<const Color> outputs, Multiset& here, Records say) const final {
    each_decided(outputs, here, [&](Port port) { rule().tell(outputs[port], here, say[port]); });
  }

  void judge(std::span<const Color> outputs, Multiset& here, ConstRecords heard,
             std::span<std::uint8_t> content) const final {
    each_decided(outputs, here, [&](Port port) {
      content[port] = rule().content(outputs[port], here, heard[port]);
    });
  }

 private:
  const Rule& rule() const { return static_cast<const Rule&>(*this); }

  template <typename Visit>
  static void each_decided(std::span<const Color> outputs, Multiset& here, Visit visit) {
    for (Port port = 0; port < outputs.size(); ++port) {
      if (outputs[port] == kUndecided) continue;
      here.remove(outputs[port]);
      visit(port);
      here.add(outputs[port]);
    }
  }
};

class ProperDetection final : public PerEdge<ProperDetection> {
 public:
  void tell(Color own, const Multiset& others, Record say) const {
    say.set(clash_, others.contains(own));
  }
  bool content(Color own, const Multiset& others, ConstRecord heard) const {
    return !others.contains(own) && !heard[clash_];
  }

 private:
  Field clash_ = message.flag("clash");
};

class MaximalDetection final : public PerEdge<MaximalDetection> {
 public:
  explicit MaximalDetection(const Parameters& parameters) : last_color_(parameters.colors) {}

  void tell(Color /*own*/, const Multiset& others, Record say) const {
    for (const Color color : others.distinct()) say.insert(others_, color);
  }
  bool content(Color own, const Multiset& others, ConstRecord heard) const {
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

  void tell(Color own, const Multiset& others, Record say) const {
    say.set(lower_, std::min(others.count_below(own), last_color_ - 1));
    say.set(clash_, own < last_color_ && others.contains(own));
  }
  bool content(Color own, const Multiset& others, ConstRecord heard) const {
    if (own < last_color_ && (others.contains(own) || heard[clash_])) return false;
    return others.count_below(own) + heard[lower_] >= own - 1;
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

  void tell(Color /*own*/, const Multiset& others, Record say) const {
    for (const Color color : others.distinct()) {
      say.at(colors_, color - 1).set(count_, others.count(color));
    }
  }
  bool content(Color own, Multiset& others, ConstRecord heard) const {
    const auto far = [&](Color color) { return heard.at(colors_, color - 1)[count_]; };
    for (Color color = 1; color <= predicate_.colors(); ++color) others.add(color, far(color));
    const bool verdict = predicate_.content(own, others);
    for (Color color = 1; color <= predicate_.colors(); ++color) others.remove(color, far(color));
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
