// A predicate and a phase procedure that are written in Python.

#include "node/catalog/python_plugins.hpp"
#include "python/native/bindings.hpp"
#include "python/native/fields.hpp"

namespace reknit::python {
namespace {

/// Sorted, so that no algorithm can depend on the order.
nb::object to_tuple(const Multiset& outputs) {
  std::vector<Color> colors(outputs.distinct().begin(), outputs.distinct().end());
  std::ranges::sort(colors);
  nb::object tuple = nb::steal(PyTuple_New(outputs.size()));
  if (!tuple.is_valid()) throw nb::python_error();
  Py_ssize_t at = 0;
  for (const Color color : colors) {
    for (std::uint32_t left = outputs.count(color); left > 0; --left) {
      PyTuple_SetItem(tuple.ptr(), at++, nb::int_(color).release().ptr());
    }
  }
  return tuple;
}

Color to_output(nb::handle value) {
  return value.is_none() ? kUndecided : to_number(value, "an output");
}

template <typename Base>
class PredicateOf : public Base, public Interpreted {
 public:
  explicit PredicateOf(nb::handle self) : Base(nb::cast<Color>(self.attr("colors"))), self_(self) {
    const nb::object radius = self.attr("propagation_radius");
    if (!radius.is_none()) radius_ = to_number(radius, "propagation_radius");
  }
  std::optional<std::uint32_t> propagation_radius() const override { return radius_; }

 protected:
  Held self_;

 private:
  std::optional<std::uint32_t> radius_;
};

class PlainPredicate final : public PredicateOf<Predicate> {
 public:
  using PredicateOf::PredicateOf;

  bool content(Color own, const Multiset& around) const override {
    return in_python([&] { return is_true(call<"content">(self_, own, to_tuple(around))); });
  }
};

class PredicateWithInputs final : public PredicateOf<InputPredicate> {
 public:
  using PredicateOf::PredicateOf;

  bool content_with(ConstRecord given, Color own, const Multiset& around) const override {
    return in_python([&] {
      return is_true(call<"content_with">(self_, inputs_.load(given), own, to_tuple(around)));
    });
  }
  Color forced(ConstRecord given) const override {
    return in_python([&] { return to_output(call<"forced">(self_, inputs_.load(given))); });
  }

 private:
  Fields inputs_{(*self_).attr("inputs"), inputs};
};

struct AllExtras : Extras, EdgeInputs {};

/// What procedures on nodes and on edges share.
template <typename Base>
class ProcedureOf : public Base {
 public:
  ProcedureOf(nb::handle self, AllExtras& extras)
      : Base(to_number(self.attr("steps"), "steps")),
        self_(self),
        overlaps_(is_true(self.attr("safe_to_overlap"))),
        inputs_(self.attr("inputs"), extras.inputs),
        edge_inputs_(self.attr("edge_inputs"), extras.edge_inputs) {}
  bool safe_to_overlap() const override { return overlaps_; }

 protected:
  template <typename Step>
  nb::object load(const Step& step) const {
    nb::object node = blank(step_type_);
    put<"index">(node, nb::int_(step.index));
    put<"registers">(node, registers_.load(step.registers));
    put<"inputs">(node, inputs_.load(step.inputs));
    edge_inputs_.load_edges(node, step.edge_inputs, step.edge_inputs.size());
    return node;
  }

  Held self_;
  bool overlaps_;
  Held step_type_{(*self_).attr("_step_type")};
  Fields registers_{(*self_).attr("registers"), Base::registers};
  Fields inputs_;
  Fields edge_inputs_;
};

class OnNodes : public ProcedureOf<NodeProcedure> {
 public:
  OnNodes(nb::handle self, AllExtras& extras)
      : ProcedureOf(self, extras),
        peers_{{self.attr("port_message"), extras.port_message},
               {self.attr("port_registers"), extras.port_registers}} {
    extras.remembers_output = is_true(self.attr("remembers_output"));
  }

  void step(NodeStep& node) const override { run(node, nullptr); }
  Color decide(NodeStep& node, const Multiset& decided) const override {
    return run(node, &decided);
  }

 private:
  Color run(NodeStep& step, const Multiset* decided) const {
    return in_python([&] {
      const nb::object node = load(step);
      nb::list heard;
      for (const ConstRecord& said : step.heard) heard.append(message_.load(said));
      put<"heard">(node, heard);
      put<"say">(node, message_.load(step.say));
      put<"previous">(node, nb::int_(step.previous));
      const auto peers = peers_.load(node, step.peers);
      const LentCoins coins(node, {&step.coins});
      if (decided == nullptr) call<"step">(self_, node);
      const Color output =
          decided ? to_output(call<"decide">(self_, node, to_tuple(*decided))) : kUndecided;
      registers_.store(node.attr(slot<"registers">()), step.registers);
      message_.store(node.attr(slot<"say">()), step.say);
      peers_.store(peers, step.peers);
      return output;
    });
  }

  Fields message_{(*self_).attr("message"), message};
  PeerFields peers_;
};

class OnEdges : public ProcedureOf<EdgeProcedure> {
 public:
  using ProcedureOf::ProcedureOf;

  void step(EdgeStep& node) const override { run<"step">(node); }
  void decide(EdgeStep& node) const override { run<"decide">(node); }

 private:
  template <Literal kMethod>
  void run(EdgeStep& step) const {
    in_python([&] {
      const nb::object node = load(step);
      put<"decided">(node, to_tuple(step.decided));
      const auto peers = peers_.load(node, step.peers);
      const LentCoins coins(node, {&step.coins});
      call<kMethod>(self_, node);
      registers_.store(node.attr(slot<"registers">()), step.registers);
      peers_.store(peers, step.peers);
      for (std::size_t at = 0; at < step.peers.size(); ++at) {
        step.peers[at].output = to_output(peers[at].attr(slot<"output">()));
      }
    });
  }

  PeerFields peers_{{(*self_).attr("message"), message},
                    {(*self_).attr("edge_registers"), edge_registers}};
};

/// Only a procedure that asks for extras may derive from them, since that bars the line graph.
template <typename Product, typename Procedure>
std::unique_ptr<Product> procedure_of(nb::handle self) {
  struct WithExtras final : AllExtras, Procedure {
    explicit WithExtras(nb::handle given) : Procedure(given, *this) {}
  };
  if (is_true(self.attr("_has_extras")())) return std::make_unique<WithExtras>(self);
  AllExtras none;
  return std::make_unique<Procedure>(self, none);
}

/// `wrap` is given a new instance of the class, which has declared its fields.
template <typename Product, typename Wrap>
Factory<Product> factory(nb::handle type, Wrap wrap) {
  return [held = Held(type), wrap](const Parameters& parameters) {
    return in_python([&]() -> std::unique_ptr<Product> {
      return wrap((*held).attr("_make")(parameters.max_degree, parameters.colors));
    });
  };
}

Palette palette_of(nb::handle given) {
  using enum Palette::Choice;
  const auto choice = nb::cast<std::optional<std::string>>(given.attr("choice"));
  return {.per_degree = nb::cast<std::uint32_t>(given.attr("per_degree")),
          .plus = nb::cast<std::int32_t>(given.attr("plus")),
          .choice = choice ? (*choice == "colors" ? kColors : kEpsilon) : kNone,
          .usual = nb::cast<Color>(given.attr("usual"))};
}

}  // namespace

Algorithm algorithm_of(nb::handle type) {
  const bool on_nodes = nb::hasattr(type, "content_with");
  Algorithm algorithm{.name = nb::cast<std::string>(type.attr("name")),
                      .problem = nb::cast<std::string>(type.attr("problem")),
                      .palette = palette_of(type.attr("palette")),
                      .needs_degree_bound = is_true(type.attr("needs_degree_bound"))};
  algorithm.predicate =
      factory<Predicate>(type, [on_nodes](nb::handle self) -> std::unique_ptr<Predicate> {
        if (on_nodes && is_true(self.attr("inputs").attr("_fields"))) {
          return std::make_unique<PredicateWithInputs>(self);
        }
        return std::make_unique<PlainPredicate>(self);
      });
  if (on_nodes) {
    algorithm.node_procedure = factory<NodeProcedure>(type, procedure_of<NodeProcedure, OnNodes>);
  } else {
    algorithm.edge_procedure = factory<EdgeProcedure>(type, procedure_of<EdgeProcedure, OnEdges>);
  }
  return algorithm;
}

}  // namespace reknit::python
