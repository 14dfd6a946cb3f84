// Any bytes are refused, or become steps that survive being written out and read again.

#include <cstdint>
#include <cstdlib>
#include <string>
#include <string_view>

#include "base/errors.hpp"
#include "coordinator/faults/scenario.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  std::string written;
  try {
    written = to_yaml(reknit::parse_scenario(std::string(data, data + size), "input"));
  } catch (const reknit::InputError& error) {
    if (!std::string_view(error.what()).starts_with("input:")) std::abort();
    return 0;
  }
  // U+FDD0 is no character, and the YAML reader has its own use for it.
  if (written.size() > reknit::kMaxScenarioBytes || written.find("\xEF\xB7\x90") != written.npos) {
    return 0;
  }
  if (to_yaml(reknit::parse_scenario(written, "written")) != written) std::abort();
  return 0;
}
