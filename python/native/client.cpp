// The API of a live cluster.

#include "tools/web/client.hpp"

#include "python/native/bindings.hpp"
#include "tools/cli/client_options.hpp"

namespace reknit::python {

void bind_client(nb::module_& module) {
  const auto open = [](ApiClient* place, const std::vector<std::string>& words) {
    ClientOptions options;
    Flags::call(words, [&](Flags& flags) { options.add_to(flags); });
    new (place) ApiClient(options.client());
  };
  const auto post = [](const ApiClient& client, const std::string& target,
                       const std::string& body) {
    return client.ask("POST", target, body, std::chrono::hours(1));
  };
  nb::class_<ApiClient>(module, "Client")
      .def("__init__", open)
      .def("get", &ApiClient::get, WithoutGil())
      .def("post", post, WithoutGil());
}

}  // namespace reknit::python
