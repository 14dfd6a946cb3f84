#include "node/catalog/resolve.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "base/text/reject.hpp"
#include "base/text/words.hpp"
#include "node/catalog/instance.hpp"
#include "node/catalog/memory.hpp"
#include "node/catalog/value_lists.hpp"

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
  const double degree =
      std::pow(simulated_degree(max_degree, request.line_graph), request.distance);
  const double needed = std::max(1.0, palette.per_degree * degree + palette.plus);
  const std::string context = palette.per_degree == 0
                                  ? algorithm.name
                                  : fmt::format("{} at degree {}", algorithm.name, max_degree);

  if (request.epsilon && palette.choice != kEpsilon) {
    reject("{} has no use for --epsilon", algorithm.name);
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
      reject("--colors {} is too few for {}: it needs --colors {}{}{}", colors, context, needed,
             palette.choice == kNone ? "" : " or more",
             palette.per_degree == 0 ? ""
                                     : ". With fewer, list-coloring turns some nodes off, "
                                       "and least-conflict-coloring lets them share");
    }
    if (colors > needed && palette.choice == kNone) {
      reject("{} has exactly {} colours: leave out --colors", context, needed);
    }
  } else if (palette.choice == kEpsilon) {
    // The margin keeps 1.1 * 10 from rounding up to 12.
    colors = std::max(needed, std::ceil((palette.per_degree + epsilon) * degree * (1 - 1e-12)));
  }
  if (colors > kMaxColors) {
    reject("{} would have {} colours; the limit is {}", context, colors, kMaxColors);
  }
  return static_cast<Color>(colors);
}

std::vector<std::uint32_t> choose_palette(const CatalogEntry& entry, const Request& request) {
  const std::string& name = entry.algorithm.name;
  if (!entry.takes_palette) {
    if (request.palette.empty()) return {};
    reject(
        "{} has no use for --palette; list-coloring and least-conflict-coloring take one, as does "
        "least-interference",
        name);
  }
  if (request.epsilon) reject("{} has no use for --epsilon", name);
  if (request.colors && !request.palette.empty())
    reject("--colors and --palette both set the palette: give one of them");
  if (request.colors.value_or(0) == 0 && request.palette.empty()) {
    reject("{} needs --palette, such as 1,6,11 or 0-503, or nodes with the input 'allowed'", name);
  }
  try {
    std::vector<std::uint32_t> values =
        parse_values(request.colors ? fmt::format("1-{}", *request.colors) : request.palette);
    if (values.empty()) reject("the list is empty");
    std::set<std::uint32_t> seen;
    for (const std::uint32_t value : values) {
      if (!seen.insert(value).second) reject("{} is there twice", value);
    }
    return values;
  } catch (const InputError& error) {
    reject("--palette: {}", error.what());
  }
}

std::map<std::string, std::uint32_t> choose_params(const CatalogEntry& entry,
                                                   const Request& request, const Survey& graph) {
  std::map<std::string, std::uint32_t> params;
  std::string names;
  for (const ProtocolDefinition::Param& param : entry.protocol.params) {
    names += (names.empty() ? "" : ", ") + param.name;
    if (param.usual) params[param.name] = std::max(param.least, param.usual(graph));
  }
  for (const std::string& given : request.params) {
    const std::string name = given.substr(0, given.find('='));
    if (std::ranges::count(entry.protocol.params, name, &ProtocolDefinition::Param::name) == 0) {
      reject("--param: {} has no parameter '{}'; it has {}", entry.algorithm.name, printable(name),
             names.empty() ? "none" : names);
    }
    const auto value = parse_count(given.substr(std::min(given.size(), name.size() + 1)));
    if (!value || *value > UINT32_MAX)
      reject("--param {}: expected {}=N, with a whole number", printable(given), name);
    params[name] = static_cast<std::uint32_t>(*value);
  }
  return params;
}

std::vector<double> parse_overlap(const std::string& text) {
  constexpr std::size_t kMostFactors = 256;
  constexpr double kLargest = 1e12;
  // M. Burton, "Channel Overlap Calculations for 802.11b Networks", Cirond Technologies, 2002.
  if (text == "wifi-2.4") return {1, 0.73, 0.27, 0.04, 0.005};
  std::string words = text;
  std::ranges::replace(words, ',', ' ');
  std::vector<double> factors;
  for (std::string_view rest = words, word; !(word = take_word(rest)).empty();) {
    const double factor = parse_real(word).value_or(-1);
    if (factor < 0 || factor > kLargest) {
      reject(
          "--overlap: expected wifi-2.4, or numbers from 0 to 1e12 such as 1,0.5, and found '{}'",
          printable(std::string(word)));
    }
    factors.push_back(std::abs(factor));
  }
  if (std::ranges::count(text, ',') >= std::ssize(factors))
    reject("--overlap: a number is missing in '{}'", printable(text));
  while (factors.size() > 1 && factors.back() == 0) factors.pop_back();
  if (factors.size() > kMostFactors) reject("--overlap takes {} numbers at most", kMostFactors);
  return factors;
}

void choose_objective(const CatalogEntry& entry, const Request& request, Spec& spec) {
  if (!entry.takes_objective) {
    if (request.overlap.empty() && !request.move_cost && !request.effort) return;
    reject("{} has no use for {}; least-interference takes it", spec.algorithm,
           request.effort      ? "--effort"
           : request.move_cost ? "--move-cost"
                               : "--overlap");
  }
  spec.overlap = parse_overlap(request.overlap.empty() ? "1" : request.overlap);
  spec.move_cost = request.move_cost.value_or(0);
  spec.effort = request.effort.value_or(0);
  if (!(spec.move_cost >= 0) || spec.move_cost > 1e38) reject("--move-cost must be from 0 to 1e38");
}

/// The largest value in low..high that `fits`, or low - 1. Smaller values fit whenever one does.
std::uint32_t largest(std::uint32_t low, std::uint32_t high, const auto& fits) {
  while (low <= high) {
    const std::uint32_t middle = low + (high - low) / 2;
    fits(middle) ? low = middle + 1 : high = middle - 1;
  }
  return high;
}

Spec resolve_algorithm(const Catalog& catalog, const Request& request, std::uint32_t graph_degree) {
  const CatalogEntry& entry = catalog.find(request.algorithm);
  const Algorithm& algorithm = entry.algorithm;
  const std::uint32_t degree = std::max(1U, request.max_degree.value_or(graph_degree));
  if (degree > kMaxDegree) reject("--max-degree ends at {}", kMaxDegree);

  const bool palette_needs_degree = algorithm.palette.per_degree > 0;
  const bool capped =
      request.max_degree || palette_needs_degree || messages_need_degree(algorithm, request);
  const auto spec_for = [&](std::uint32_t max_degree, Color colors) {
    return Spec{algorithm.name, request.sync, request.line_graph, colors,
                max_degree,     capped,       entry.plugin_hash,  request.distance};
  };
  const auto bits = [&](std::uint32_t max_degree, Color colors) {
    return Instance(catalog, spec_for(max_degree, colors)).message_bits();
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
  if (request.distance > 1) advice += "; list-coloring needs no degree bound";
  if (request.line_graph)
    advice += fmt::format("; or use {}", smaller_algorithm(spec_for(degree, colors)));
  reject("{} with {} colours at degree {} needs messages of {} bits; the limit is {}. {}",
         algorithm.name, colors, degree, bits(degree, colors), kMaxMessageBits, advice);
}

}  // namespace

std::string options_of(const Spec& spec) {
  std::string text = "--algorithm " + spec.algorithm;
  if (spec.params.empty()) text += fmt::format(" --sync {}", to_string(spec.sync));
  if (spec.line_graph) text += " --line-graph";
  if (!spec.palette.empty()) text += " --palette " + values_to_text(spec.palette);
  if (spec.palette.empty() && spec.params.empty()) text += fmt::format(" --colors {}", spec.colors);
  if (spec.distance > 1) text += fmt::format(" --distance {}", spec.distance);
  if (spec.daemon != Daemon()) text += fmt::format(" --daemon {}", to_string(spec.daemon.kind));
  for (const auto& [name, value] : spec.params) text += fmt::format(" --param {}={}", name, value);
  if (!spec.weight.name.empty()) text += " --weight " + printable(spec.weight.name);
  if (spec.weight.in_dbm) text += " --weight-unit dBm";
  if (!spec.overlap.empty()) {
    text += fmt::format(" --overlap {} --move-cost {} --effort {}", fmt::join(spec.overlap, ","),
                        spec.move_cost, spec.effort);
  }
  if (spec.degree_capped) text += fmt::format(" --max-degree {}", spec.max_degree);
  if (spec.plugin_hash != 0) text += fmt::format(" (plug-in {:016x})", spec.plugin_hash);
  return text;
}

// At distance 2 a node relays its neighbours' values, and could not relay one that it lacks. And a
// value that a node lacks may still overlap with its own.
bool palettes_may_differ(const Spec& spec) {
  return !spec.palette.empty() && spec.plugin_hash == 0 && spec.distance == 1 &&
         spec.overlap.empty();
}

Spec agreed_part(Spec spec) {
  if (!palettes_may_differ(spec)) return spec;
  spec.palette.clear();
  spec.colors = 0;
  return spec;
}

Spec resolve_for_peers(const Catalog& catalog, const Request& request) {
  constexpr std::uint32_t kUsualDegree = 8;
  if (request.daemon == Daemon::Kind::kCentral || request.daemon == Daemon::Kind::kLocallyCentral) {
    throw InputError("--daemon " + std::string(to_string(*request.daemon)) +
                     " draws among the nodes of a graph, so it needs --graph");
  }
  if (catalog.inputs_of(request).find(Inputs::Declared::Kind::kRingPlace) != nullptr) {
    throw InputError(request.algorithm +
                     " is told the way round its ring or path, so it needs --graph");
  }
  if (request.max_degree) return catalog.resolve(request, 0);
  const CatalogEntry& entry = catalog.find(request.algorithm);
  if (!request.colors || entry.is_protocol() || entry.algorithm.palette.per_degree == 0)
    return catalog.resolve(request, kUsualDegree);
  // So many colours say how many neighbours they are meant for.
  const auto fits = [&](std::uint32_t degree) {
    Request roomy = request;
    if (entry.algorithm.palette.choice == Palette::Choice::kNone) roomy.colors.reset();
    try {
      return catalog.resolve(roomy, degree).colors <= *request.colors;
    } catch (const InputError&) {
      return false;
    }
  };
  return catalog.resolve(request,
                         std::max(1U, largest(1, std::min(*request.colors, kMaxColors), fits)));
}

Inputs declared_inputs_of(const Catalog& catalog, const Request& request, Labels on) {
  constexpr Survey kSmall{.max_degree = 2, .nodes = 3, .ids = 3};
  const CatalogEntry& entry = catalog.find(request.algorithm);
  const auto declared_by = [&](const Spec& spec) {
    const Instance instance(catalog, spec);
    return (on == Labels::kNodes ? instance.inputs() : instance.edge_inputs()).inputs();
  };
  if (entry.is_protocol()) {
    const Spec spec{.algorithm = request.algorithm,
                    .plugin_hash = entry.plugin_hash,
                    .palette = {1},
                    .params = choose_params(entry, request, kSmall)};
    return declared_by(spec);
  }
  const Request plain{.algorithm = request.algorithm, .palette = entry.takes_palette ? "1" : ""};
  return declared_by(catalog.resolve(plain, kSmall));
}

Spec resolve_request(const Catalog& catalog, const Request& request, const Survey& graph) {
  const CatalogEntry& entry = catalog.find(request.algorithm);
  const std::string& name = entry.algorithm.name;
  if (request.max_degree && *request.max_degree < graph.max_degree) {
    reject("--max-degree {} is too small: the graph has a node of degree {}", *request.max_degree,
           graph.max_degree);
  }
  Spec spec{.algorithm = name,
            .sync = request.sync,
            .line_graph = request.line_graph,
            .max_degree = std::max(1U, request.max_degree.value_or(graph.max_degree)),
            .degree_capped = request.max_degree.has_value(),
            .plugin_hash = entry.plugin_hash,
            .distance = request.distance,
            .palette = choose_palette(entry, request),
            .params = choose_params(entry, request, graph)};
  if (!entry.is_protocol() && !entry.takes_palette)
    spec = resolve_algorithm(catalog, request, graph.max_degree);
  spec.weight = request.weight;
  choose_objective(entry, request, spec);
  if (entry.takes_palette) spec.colors = static_cast<Color>(spec.palette.size() + 1);
  // Nothing of these depends on the degree, and peers must agree on their specs.
  if ((entry.is_protocol() || entry.takes_palette) && !spec.degree_capped) spec.max_degree = 1;
  if (entry.is_protocol() && !entry.takes_palette && (request.colors || request.epsilon)) {
    reject("{} has no use for {}", name, request.colors ? "--colors" : "--epsilon");
  }
  if (entry.protocol.objection && graph.nodes > 0) {
    if (const std::string why = entry.protocol.objection(graph); !why.empty())
      reject("{}: {}", name, why);
  }

  const Instance instance(catalog, spec);
  spec.colors = instance.spec().colors;
  if (instance.message_bits() > kMaxMessageBits) {
    reject("{} needs messages of {} bits; the limit is {}", name, instance.message_bits(),
           kMaxMessageBits);
  }
  if (request.daemon && request.daemon != Daemon::Kind::kSynchronous &&
      instance.rules() == nullptr) {
    reject("--daemon is for protocols of guarded rules, and {} runs in synchronous rounds", name);
  }
  spec.daemon.kind = request.daemon.value_or(Daemon::Kind::kSynchronous);
  // Rounds that draw a number which no node has are lost, so the room to grow is modest.
  if (spec.daemon.kind == Daemon::Kind::kCentral)
    spec.daemon.nodes = graph.nodes + graph.nodes / 4 + 16;
  return spec;
}

}  // namespace reknit
