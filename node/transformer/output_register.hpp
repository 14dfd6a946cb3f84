#pragma once

#include "node/api/layout.hpp"

namespace reknit {

/// Declares an output register. It has room for c + 1, which stands for every value outside the
/// palette, so that such values can be injected, shown and detected.
inline Field declare_output(Layout& layout, Color colors) {
  return layout.number("output", colors + 1);
}

inline void store_output(Record record, const Field& output, Color value) {
  record.set(output, std::min(value, output.max));
}

}  // namespace reknit
