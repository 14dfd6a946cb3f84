// A protocol that is written in Python.

#include <array>
#include <type_traits>
#include <unordered_map>

#include "node/catalog/python_plugins.hpp"
#include "node/runtime/pointers.hpp"
#include "python/native/bindings.hpp"
#include "python/native/fields.hpp"

namespace reknit::python {
namespace {

/// What both forms share. A node's view is one Python object, whose attributes are its registers.
template <typename Base>
class ProtocolOf : public Base, public EdgeInputs, public Interpreted {
 public:
  explicit ProtocolOf(nb::handle self) : self_(self) {
    if (is_true(self.attr("inputs").attr("_path"))) {
      ring_ = Path(Base::inputs);
    } else if (is_true(self.attr("inputs").attr("_ring"))) {
      ring_.emplace(Base::inputs);
    }
    const auto [index, as_color] = nb::cast<std::pair<std::size_t, bool>>(self.attr("_shown"));
    const Field& shown = registers_.field(index);
    as_color ? Base::show_color(shown) : Base::show(shown);
    if constexpr (std::is_same_v<Base, ExtendedRules>) {
      if (const Pointer* pointer = pointer_at(Base::pointers(), shown.offset)) Base::show(*pointer);
      if (token_ && token_->second.absent.offset == shown.offset) Base::show(token_->second);
    }
  }

  bool content(const Neighborhood& node) const override {
    return !judges_nodes_ ||
           in_python([&] { return is_true(call<"content">(self_, load_around(node))); });
  }

  bool legitimate(const Network& network) const override {
    return !judges_whole_ ||
           in_python([&] { return is_true(call<"legitimate">(self_, load_all(network))); });
  }

 protected:
  /// A method that the class leaves as it is need not be called.
  bool defines(const char* method) const { return is_true(call<"_defines">(self_, method)); }

  nb::object load_around(const Neighborhood& node) const {
    nb::object view = load(node);
    link(view, node, [&](std::size_t port) {
      nb::object neighbor = load(node.neighbors[port]);
      for (const auto& [name, pointer] : named_pointers_) {
        const std::array<nb::handle, 3> sights{nb::handle(Py_None), view, *elsewhere_};
        nb::setattr(neighbor, *name, sights[node.neighbors[port][pointer.field]]);
      }
      if (token_) nb::delattr(neighbor, *token_->first);
      return neighbor;
    });
    return view;
  }

  nb::list load_all(const Network& network) const {
    std::unordered_map<NodeId, nb::object> views;
    for (const NodeId node : network.nodes()) views[node] = load(network.at(node));
    nb::list all;
    std::vector<NodeView> room;
    for (const NodeId node : network.nodes()) {
      link(views[node], network.around(node, room),
           [&](std::size_t port) { return views.at(network.neighbors(node)[port]); });
      all.append(views[node]);
    }
    return all;
  }

  Held self_;
  bool is_extended_{nb::isinstance(*self_, from_package("_extended_rules", "ExtendedRules"))};
  std::vector<std::pair<Held, Pointer>> named_pointers_;
  std::optional<std::pair<Held, Token>> token_;
  Fields registers_{(*self_).attr("registers"), Base::registers,
                    [this](const auto& kind, const auto& name) { return declare(kind, name); }};
  Fields inputs_{(*self_).attr("inputs"), Base::inputs};
  Fields edge_inputs_{(*self_).attr("edge_inputs"), edge_inputs};

 private:
  Field declare(const std::string& kind, const std::string& name) {
    if constexpr (std::is_same_v<Base, ExtendedRules>) {
      const Held held(nb::str(name.c_str()));
      if (kind == "token") return token_.emplace(held, Base::token(name)).second.absent;
      return named_pointers_.emplace_back(held, Base::pointer(name)).second.field;
    }
    throw nb::type_error("only ExtendedRules have pointers and tokens");
  }

  nb::object load(const NodeView& node) const {
    nb::object view = registers_.load(node.registers);
    put<"inputs">(view, inputs_.load(node.inputs));
    if (ring_) put<"is_root">(view, nb::bool_(ring_->is_root(node)));
    if (ring_ && is_extended_) put<"is_last">(view, nb::bool_(ring_->is_last(node)));
    return view;
  }

  template <typename ViewBehind>
  void link(nb::handle view, const Neighborhood& node, ViewBehind view_behind) const {
    nb::list neighbors;
    for (std::size_t port = 0; port < node.neighbors.size(); ++port)
      neighbors.append(view_behind(port));
    put<"neighbors">(view, neighbors);
    edge_inputs_.load_edges(view, edges_of(node), node.neighbors.size());
    const auto view_of = [&](const NodeView* other) -> nb::object {
      if (other == nullptr) return nb::none();
      return other == &node ? load(node) : nb::object(neighbors[other - node.neighbors.data()]);
    };
    if (ring_) put<"predecessor">(view, view_of(&ring_->predecessor(node)));
    if (ring_ && is_extended_) put<"successor">(view, view_of(&ring_->successor(node)));
    for (const auto& [name, pointer] : named_pointers_)
      nb::setattr(view, *name, view_of(pointer.target(node)));
    if (token_) nb::setattr(view, *token_->first, nb::bool_(token_->second.is_held(node)));
  }

  bool judges_nodes_ = defines("content");
  bool judges_whole_ = defines("legitimate");
  std::optional<Ring> ring_;
  Held elsewhere_{from_package("_extended_rules", "ELSEWHERE")};
};

class WithRules final : public ProtocolOf<ExtendedRules> {
 public:
  explicit WithRules(nb::handle self) : ProtocolOf(self) {
    silent = is_true(self.attr("silent"));
    any_rule = is_extended_ && is_true(self.attr("any_rule"));
    for (const nb::handle given : self.attr("_rules")) {
      const auto guard = [this, holds = Held(given.attr("guard"))](const Neighborhood& node) {
        return in_python([&] { return is_true((*holds)(*self_, load_around(node))); });
      };
      const auto action = [this, act = Held(given.attr("action"))](const Move& move) {
        in_python([&] {
          const nb::object node = load_around(move);
          const LentCoins coins(node, {&move.chance});
          // It leaves each pointer as a number, and returns the place that a token is passed to.
          const nb::object receiver = call<"_act">(self_, *act, node);
          registers_.store(node, move.next);
          if (!receiver.is_none())
            token_->second.pass(move, move.neighbors[nb::cast<std::size_t>(receiver)]);
        });
      };
      rule(nb::cast<std::string>(given.attr("action").attr("__name__")), guard, action);
    }
  }

  bool is_start(const Network& network) const override {
    return !judges_starts_ ||
           in_python([&] { return is_true(call<"is_start">(self_, load_all(network))); });
  }

 private:
  bool judges_starts_ = is_extended_ && is_true(call<"_limits_starts">(self_));
};

class WithRounds final : public ProtocolOf<RoundProtocol> {
 public:
  using ProtocolOf::ProtocolOf;

  bool round(NodeRound& node) const override { return run<"round">(node); }
  void speak(NodeRound& node) const override { run<"speak">(node); }

 private:
  template <Literal kMethod>
  bool run(NodeRound& round) const {
    std::vector<NodePeer> ends;
    for (Port port = 0; port < round.degree; ++port) {
      ends.push_back({round.inbox[port], round.outbox[port], round.port_registers[port]});
    }
    return in_python([&] {
      const nb::object node = blank(round_type_);
      put<"registers">(node, registers_.load(round.registers));
      put<"inputs">(node, inputs_.load(round.inputs));
      edge_inputs_.load_edges(node, round.edge_inputs, round.degree);
      const auto peers = peers_.load(node, ends);
      const LentCoins coins(node, {&round.chance});
      const bool rests = is_true(call<kMethod>(self_, node));
      registers_.store(node.attr(slot<"registers">()), round.registers);
      peers_.store(peers, ends);
      return rests;
    });
  }

  Held round_type_{from_package("_protocols", "NodeRound")};
  PeerFields peers_{{(*self_).attr("message"), message},
                    {(*self_).attr("port_registers"), port_registers}};
};

nb::object to_python(const Survey& survey) {
  return from_package("_protocols", "Survey")(survey.nodes, survey.max_degree, survey.ids);
}

}  // namespace

ProtocolDefinition protocol_of(nb::handle type) {
  const Held held(type);
  ProtocolDefinition definition{.name = nb::cast<std::string>(type.attr("name")),
                                .problem = nb::cast<std::string>(type.attr("problem")),
                                .takes_palette = is_true(type.attr("takes_palette"))};
  definition.make = [held](const Settings& settings) {
    return in_python([&]() -> std::unique_ptr<Protocol> {
      const nb::object self = (*held).attr("_make")(settings.params, settings.values);
      if (nb::hasattr(self, "_rules")) return std::make_unique<WithRules>(self);
      return std::make_unique<WithRounds>(self);
    });
  };
  definition.objection = [held](const Survey& survey) {
    return in_python([&]() -> std::string {
      const nb::object cause = (*held).attr("objection")(to_python(survey));
      return is_true(cause) ? nb::str(cause).c_str() : "";
    });
  };
  for (const auto [name, param] : nb::cast<nb::dict>(type.attr("_params")())) {
    const auto usual = [given = Held(param)](const Survey& survey) {
      return in_python([&] {
        return to_number((*given).attr("_usual_for")(to_python(survey)), "a parameter's default");
      });
    };
    definition.params.push_back({nb::cast<std::string>(name), nb::str(param.attr("help")).c_str(),
                                 to_number(param.attr("least"), "least"), usual});
  }
  return definition;
}

}  // namespace reknit::python
