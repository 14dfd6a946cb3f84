// Any bytes are refused, or become well-formed UTF-8 with no carriage return or zero byte.

#include <cstdint>
#include <cstdlib>

#include "base/errors.hpp"
#include "base/text/input.hpp"
#include "base/text/utf8.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    const std::string text = reknit::decode_text(std::string(data, data + size), "input");
    if (text.find('\r') != text.npos || text.find('\0') != text.npos) std::abort();
    for (const std::string& out : {text, reknit::expand_references(text), reknit::excerpt(text)}) {
      if (reknit::valid_utf8_prefix(out) != out.size()) std::abort();
    }
  } catch (const reknit::InputError&) {
    // A refusal is a correct answer.
  }
  return 0;
}
