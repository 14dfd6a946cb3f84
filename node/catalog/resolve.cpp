// Catalog: from what a user asks for to settled parameters.

#include <fmt/format.h>

#include <cmath>

#include "base/errors.hpp"
#include "node/catalog/catalog.hpp"
#include "node/catalog/instance.hpp"

namespace reknit {
namespace {

constexpr double kDefaultEpsilon = 0.5;
constexpr std::uint32_t kMaxDegree = 1 << 28;

/// Whether messages have a place for each edge of a node, or a count of them.
bool messages_need_degree(const Algorithm& algorithm, const Request& request) {
  return request.line_graph || algorithm.needs_degree_bound ||
         (algorithm.edge_procedure && !algorithm.edge_detection);
}

Color choose_colors(const Algorithm& algorithm, const Request& request, std::uint32_t max_degree) {
  using enum Palette::Choice;
  const Palette& palette = algorithm.palette;
  const double degree = simulated_degree(max_degree, request.line_graph);
  const double needed = std::max(1.0, palette.per_degree * degree + palette.plus);
  const std::string context = palette.per_degree == 0
                                  ? algorithm.name
                                  : fmt::format("{} at degree {}", algorithm.name, max_degree);

  if (request.epsilon && palette.choice != kEpsilon) {
    throw InputError(fmt::format("{} has no use for --epsilon", algorithm.name));
  }
  if (request.epsilon && request.colors) {
    throw InputError("--colors and --epsilon both set the palette: give one of them");
  }
  const double epsilon = request.epsilon.value_or(kDefaultEpsilon);
  if (!(epsilon > 0) || !std::isfinite(epsilon)) throw InputError("--epsilon must be above 0");

  double colors = std::max<double>(needed, palette.usual);
  if (request.colors) {
    colors = *request.colors;
    if (colors < needed) {
      throw InputError(fmt::format("--colors {} is too few for {}: it needs --colors {}{}", colors,
                                   context, needed, palette.choice == kNone ? "" : " or more"));
    }
    if (colors > needed && palette.choice == kNone) {
      throw InputError(
          fmt::format("{} has exactly {} colours: leave out --colors", context, needed));
    }
  } else if (palette.choice == kEpsilon) {
    // The margin keeps 1.1 * 10 from rounding up to 12.
    colors = std::max(needed, std::ceil((palette.per_degree + epsilon) * degree * (1 - 1e-12)));
  }
  if (colors > kMaxColors) {
    throw InputError(
        fmt::format("{} would have {} colours; the limit is {}", context, colors, kMaxColors));
  }
  return static_cast<Color>(colors);
}

/// The largest value in low..high that `fits`, or low - 1. Smaller values fit whenever one does.
std::uint32_t largest(std::uint32_t low, std::uint32_t high, const auto& fits) {
  while (low <= high) {
    const std::uint32_t middle = low + (high - low) / 2;
    fits(middle) ? low = middle + 1 : high = middle - 1;
  }
  return high;
}

}  // namespace

std::string options_of(const Spec& spec) {
  return fmt::format(
      "--algorithm {} --sync {}{} --colors {}{}{}", spec.algorithm, to_string(spec.sync),
      spec.line_graph ? " --line-graph" : "", spec.colors,
      spec.degree_capped ? fmt::format(" --max-degree {}", spec.max_degree) : "",
      spec.plugin_hash == 0 ? "" : fmt::format(" (plug-in {:016x})", spec.plugin_hash));
}

Spec Catalog::resolve(const Request& request, std::uint32_t graph_degree) const {
  const CatalogEntry& entry = find(request.algorithm);
  const Algorithm& algorithm = entry.algorithm;
  if (request.max_degree && *request.max_degree < graph_degree) {
    throw InputError(fmt::format("--max-degree {} is too small: the graph has a node of degree {}",
                                 *request.max_degree, graph_degree));
  }
  const std::uint32_t degree = std::max(1U, request.max_degree.value_or(graph_degree));
  if (degree > kMaxDegree) throw InputError(fmt::format("--max-degree ends at {}", kMaxDegree));

  const bool palette_needs_degree = algorithm.palette.per_degree > 0;
  const bool capped =
      request.max_degree || palette_needs_degree || messages_need_degree(algorithm, request);
  const auto spec_for = [&](std::uint32_t max_degree, Color colors) {
    return Spec{algorithm.name, request.sync, request.line_graph, colors,
                max_degree,     capped,       entry.plugin_hash};
  };
  const auto bits = [&](std::uint32_t max_degree, Color colors) {
    return Instance(*this, spec_for(max_degree, colors)).message_bits();
  };
  const auto fits = [&](std::uint32_t max_degree) {
    return bits(max_degree, choose_colors(algorithm, request, max_degree)) <= kMaxMessageBits;
  };

  const Color colors = choose_colors(algorithm, request, degree);
  if (fits(degree)) {
    if (!capped || request.max_degree || palette_needs_degree) return spec_for(degree, colors);
    // Only the size of messages wants a bound, so leave room for degrees to grow.
    return spec_for(largest(degree, degree + std::max(4U, degree / 2), fits), colors);
  }

  std::string advice =
      fmt::format("It fits up to degree {} (--max-degree)", largest(1, degree, fits));
  if (!palette_needs_degree && algorithm.palette.choice == Palette::Choice::kColors) {
    const Color most =
        largest(2, colors, [&](Color c) { return bits(degree, c) <= kMaxMessageBits; });
    if (most >= 2) advice = fmt::format("It fits up to --colors {}", most);
  }
  throw InputError(
      fmt::format("{} with {} colours at degree {} needs messages of {} bits; the limit is {}. {}",
                  algorithm.name, colors, degree, bits(degree, colors), kMaxMessageBits, advice));
}

}  // namespace reknit
