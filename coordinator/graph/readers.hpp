#pragma once

#include "reknit/graph/reading.hpp"

/// One function a file format. Each reads all of the text into the builder, or throws InputError.
namespace reknit::readers {

void edge_list(Reading& reading);
void graphml(Reading& reading);

}  // namespace reknit::readers
