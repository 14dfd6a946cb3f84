#pragma once

#include "graph/reading.hpp"

/// One function a file format. Each reads all of the text into the builder, or throws InputError.
namespace reknit::readers {

/// These two read the same tables. They differ in what they prefer where the content leaves a
/// doubt: blanks and no header for an edge list, punctuation and a header for a spreadsheet.
void edge_list(Reading& reading);
void spreadsheet(Reading& reading);

/// A spreadsheet whose delimiter is known.
void table(Reading& reading, char delimiter);
/// A table that is said to be an adjacency matrix. The others read one that plainly is.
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
bool is_marked_graph6(std::string_view text);
void graphml(Reading& reading);
void gexf(Reading& reading);
void gml(Reading& reading);
void dot(Reading& reading);
void json(Reading& reading);

}  // namespace reknit::readers
