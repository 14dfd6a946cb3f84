#pragma once

#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "node/api/algorithm.hpp"
#include "node/api/protocol.hpp"
#include "python/native/interpreter.hpp"

// The parts of the module reknit._native, one a file. python/reknit/_native.pyi describes them.

namespace reknit::python {

using WithoutGil = nb::call_guard<GilReleased>;

void bind_graphs(nb::module_& module);
void bind_solutions(nb::module_& module);
void bind_commands(nb::module_& module);
void bind_network(nb::module_& module);
void bind_client(nb::module_& module);
void bind_peers(nb::module_& module);
void bind_plugins(nb::module_& module);

// From a class of the package's algorithm API to what the catalog takes. These need the GIL, and
// what they return takes it when it is called.
Algorithm algorithm_of(nb::handle type);
ProtocolDefinition protocol_of(nb::handle type);

}  // namespace reknit::python
