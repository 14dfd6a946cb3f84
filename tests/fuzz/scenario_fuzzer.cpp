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
  // Aliases are written out, so the text may have grown past the reader's limits.
  if (written.size() > reknit::kMaxYamlLookahead) return 0;
  if (to_yaml(reknit::parse_scenario(written, "written")) != written) std::abort();
  return 0;
}
