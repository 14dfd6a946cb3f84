// Plug-ins in Python, for the catalog.

#include "node/catalog/python_plugins.hpp"
#include "python/native/bindings.hpp"
#include "python/native/fields.hpp"

namespace reknit::python {
namespace {

void load(const std::filesystem::path& file, std::vector<Algorithm>& algorithms,
          std::vector<ProtocolDefinition>& protocols) {
  in_python([&] {
    for (const nb::handle type : from_package("_plugins", "load")(file.string())) {
      nb::hasattr(type, "legitimate") ? protocols.push_back(protocol_of(type))
                                      : algorithms.push_back(algorithm_of(type));
    }
  });
}

}  // namespace

void bind_plugins(nb::module_& module) {
  load_python_plugin = load;
  nb::class_<CoinSource>(module, "Coins", "A node's only source of randomness, for one step.")
      .def("below", &CoinSource::below, "Uniform in 0..bound-1.")
      .def("_choose", &CoinSource::choose)
      .def("flip", &CoinSource::flip, "True or false, with equal odds.")
      .def(
          "one_in",
          [](const CoinSource& coins, std::int64_t odds) { return coins.below(odds) == 0; },
          "True with probability 1/odds.");
}

}  // namespace reknit::python
