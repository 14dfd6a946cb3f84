#pragma once

#include "graph/reading.hpp"

/// One function a file format. Each reads all of the text into the builder, or throws InputError.
namespace reknit::readers {

/// These two read the same tables. They differ in what they prefer where the content leaves a
/// doubt: blanks and no header for an edge list, punctuation and a header for a spreadsheet.
void edge_list(Reading& reading);
void spreadsheet(Reading& reading);

void adjacency_list(Reading& reading);
void dimacs(Reading& reading);
void matrix_market(Reading& reading);
void metis(Reading& reading);
void graphml(Reading& reading);
void gml(Reading& reading);
void dot(Reading& reading);
/// NetworkX and D3 node-link JSON, and NetJSON.
void node_link(Reading& reading);

}  // namespace reknit::readers
