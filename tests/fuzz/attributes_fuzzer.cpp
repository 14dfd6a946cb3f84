// Stored attributes are refused, or can be looked up and stored again.

#include <cstdint>
#include <cstdlib>

#include "base/errors.hpp"
#include "graph/attributes.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace reknit;
  std::shared_ptr<const Attributes> attributes;
  try {
    attributes = Attributes::from_bytes(std::string(data, data + size));
  } catch (const InputError&) {
    return 0;
  }
  if (!attributes) return 0;
  for (const Attributes::Found& found : {attributes->of_node("a"), attributes->of_edge("b", "a")}) {
    for (const Attributes::Value& value : found.values) {
      if (value.key >= attributes->keys().size()) std::abort();
    }
  }
  const std::string stored = Attributes::to_bytes(attributes.get());
  if (Attributes::to_bytes(Attributes::from_bytes(stored).get()) != stored) std::abort();
  return 0;
}
