#pragma once

#include <optional>
#include <string>
#include <string_view>

// The files of this folder, d3, Chart.js and the OpenAPI file, as they are built into the program.

namespace reknit {

std::optional<std::string_view> find_asset(std::string_view name);
std::string_view media_type_of(std::string_view name);

/// The page with the scripts and styles that it names written into it, and `json` as the content
/// of its element `data`.
std::string self_contained(std::string_view page, std::string_view json);

}  // namespace reknit
