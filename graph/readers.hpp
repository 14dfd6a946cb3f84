#pragma once

#include "graph/reading.hpp"

/// One function a file format. Each reads all of the text into the builder, or throws InputError.
namespace reknit::readers {

/// Where the content leaves a doubt, an edge list prefers blanks and no header, and a spreadsheet
/// punctuation and a header.
void table(Reading& reading, bool is_spreadsheet, std::optional<char> delimiter = {});
/// A table that is said to be an adjacency matrix. table() reads one that plainly is.
void matrix(Reading& reading);

void adjacency_list(Reading& reading);
void sif(Reading& reading);
/// Also PACE's .gr.
void dimacs(Reading& reading);
void matrix_market(Reading& reading);
void metis(Reading& reading);
void pajek(Reading& reading);
/// Also sparse6.
void graph6(Reading& reading);
bool is_marked_graph6(Reading& trial);
void graphml(Reading& reading);
void gexf(Reading& reading);
void gml(Reading& reading);
void dot(Reading& reading);
bool is_marked_dot(Reading& trial);
void json(Reading& reading);

}  // namespace reknit::readers
