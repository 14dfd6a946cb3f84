// One node inside a Python program: the two classes of libreknit-peer.

#include <array>

#include "node/peer/peer.hpp"
#include "python/native/bindings.hpp"

namespace reknit::python {
namespace {

using namespace nb::literals;

nb::object status_as_dict(const peer::Status& status) {
  constexpr std::array kStates{"undecided", "decided", "off"};
  constexpr std::array kLinks{"up", "slow", "down", "refused"};
  const nb::handle dict(reinterpret_cast<PyObject*>(&PyDict_Type));
  nb::list neighbors;
  for (const peer::Neighbor& one : status.neighbors) {
    neighbors.append(dict(
        "name"_a = lenient_text(one.name), "link"_a = kLinks.at(static_cast<std::size_t>(one.link)),
        "output"_a = one.output, "value"_a = one.value, "rtt_seconds"_a = one.rtt_seconds,
        "cause"_a = lenient_text(one.cause), "inputs"_a = one.inputs));
  }
  return dict("output"_a = status.output, "value"_a = status.value,
              "state"_a = kStates.at(static_cast<std::size_t>(status.state)),
              "settled"_a = status.settled, "vouched"_a = status.vouched, "neighbors"_a = neighbors,
              "refused_frames"_a = status.refused_frames);
}

/// `own` is a class of the algorithm API, or None. `on_change` is a function, or None.
template <typename Node>
void construct_node(Node* place, const std::string& name, const std::string& algorithm,
                    const std::vector<std::string>& options, nb::handle own, nb::handle on_change) {
  static constexpr int kInfo = 20, kWarning = 30;  // The levels of the module `logging`.
  peer::Config config{name, algorithm, options};
  Algorithm own_algorithm;
  ProtocolDefinition own_protocol;
  if (nb::hasattr(own, "legitimate")) {
    config.own_protocol = &(own_protocol = protocol_of(own));
  } else if (!own.is_none()) {
    config.own_algorithm = &(own_algorithm = algorithm_of(own));
  }
  config.on_log = [name](bool is_trouble, const std::string& line) {
    in_python([&] {
      from_package("_progress", "log")(is_trouble ? kWarning : kInfo,
                                       lenient_text(name + ": " + line));
    });
  };
  if (!on_change.is_none()) {
    config.on_change = [call = Held(on_change)](const peer::Status& status) {
      in_python([&] { (*call)(status_as_dict(status)); });
    };
  }
  new (place) Node(config);
}

template <typename Node>
nb::class_<Node> bind_node(nb::module_& module, const char* name) {
  return nb::class_<Node>(module, name)
      .def("__init__", construct_node<Node>, "name"_a, "algorithm"_a, "options"_a, "own"_a.none(),
           "on_change"_a.none())
      .def("status", [](const Node& node) { return status_as_dict(node.status()); });
}

}  // namespace

void bind_peers(nb::module_& module) {
  using peer::Core;
  using peer::Peer;
  const auto receive = [](Core& core, const std::string& neighbor, const nb::bytes& frame,
                          double now) {
    return core.receive(neighbor, {frame.c_str(), frame.size()}, now);
  };
  const auto outgoing = [](Core& core) {
    nb::list frames;
    for (const auto& [neighbor, bytes] : core.outgoing())
      frames.append(nb::make_tuple(neighbor, nb::bytes(bytes.data(), bytes.size())));
    return frames;
  };
  bind_node<Core>(module, "Core")
      .def("add_neighbor", &Core::add_neighbor)
      .def("remove_neighbor", &Core::remove_neighbor)
      .def("set_inputs", &Core::set_inputs)
      .def("set_edge_inputs", &Core::set_edge_inputs)
      .def("receive", receive)
      .def("tick", &Core::tick)
      .def("wake_at", &Core::wake_at)
      .def("outgoing", outgoing);
  // Its thread needs the GIL for callbacks, so whatever waits for that thread lets go of it.
  bind_node<Peer>(module, "Peer")
      .def("address", &Peer::address)
      .def("add_neighbor", &Peer::add_neighbor, WithoutGil())
      .def("remove_neighbor", &Peer::remove_neighbor, WithoutGil())
      .def("set_inputs", &Peer::set_inputs, WithoutGil())
      .def("set_edge_inputs", &Peer::set_edge_inputs, WithoutGil())
      .def("wait_settled", &Peer::wait_settled, WithoutGil())
      .def("close", &Peer::close, WithoutGil());
}

}  // namespace reknit::python
