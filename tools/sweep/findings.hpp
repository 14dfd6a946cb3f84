#pragma once

#include <functional>
#include <iosfwd>

#include "graph/load.hpp"
#include "node/catalog/catalog.hpp"
#include "tools/sweep/plan.hpp"

namespace reknit::sweep {

struct Method {
  /// The seeds are `first_seed` and those that follow it.
  std::uint64_t first_seed = 0;
  std::uint32_t seeds = 20;
  Round max_rounds = 100'000;
  unsigned threads = 1;
  LoadOptions reading;
  /// The file of `--inputs`, if any.
  std::string inputs = {};
};

/// By point, then by seed.
using Results = std::vector<std::vector<Run>>;

/// Runs the plan; the number of threads changes no result. `on_progress` is told the fraction that
/// is done, by one thread at a time. Throws InputError, before any round, for a point that cannot
/// run.
Results measure(const Catalog& catalog, const Plan& plan, const Method& method,
                const std::function<void(double)>& on_progress);

/// A finished sweep, as it is told to people and programs.
struct Findings {
  Plan plan;
  Method method;
  Results results;
};

/// A header and one row for each point, for people.
using Table = std::vector<std::vector<std::string>>;
/// The first so many columns of a table hold words, and the others numbers.
inline constexpr std::size_t kWordColumns = 3;

/// For a cluster among others, the recovery is that cluster's own.
Table table_of(const Findings& findings, const std::string& experiment);
/// One line for each point that did not heal or broke a guarantee.
std::vector<std::string> failures_of(const Findings& findings);
/// Such as "seeds 1 to 20".
std::string describe_seeds(const Method& method);

std::string to_text(const Findings& findings);
std::string to_json_text(const Findings& findings);
/// One row for each episode.
void write_csv(std::ostream& out, const Findings& findings);

/// Line charts with error bars, two to a row, as one SVG image that also works inside HTML.
std::string to_svg(const Findings& findings, const Figure& figure);
/// One page that needs no other file and no script.
std::string to_html(const Findings& findings);

}  // namespace reknit::sweep
