#include "tools/web/api.hpp"

#include <sstream>

#include "base/text/reject.hpp"
#include "base/text/words.hpp"
#include "graph/write.hpp"
#include "tools/ui/page/assets.hpp"
#include "tools/ui/report/scene.hpp"
#include "tools/web/answers.hpp"

namespace reknit {
namespace {

constexpr std::string_view kNodesPath = "/v1/nodes/";
constexpr std::string_view kAssetsPath = "/ui/";
constexpr double kDefaultWaitSeconds = 60;
constexpr double kLongestWaitSeconds = 3600;
constexpr Round kMostSteps = 10'000;

/// A parameter of the query.
template <typename Number>
std::optional<Number> number(const HttpRequest& request, const std::string& name, Number least,
                             Number most) {
  const auto found = request.query.find(name);
  if (found == request.query.end()) return std::nullopt;
  if (const auto value = number_between(found->second, least, most)) return value;
  reject("{} must be a number from {} to {}, not '{}'", name, least, most, found->second);
}

HttpAnswer asset(const HttpRequest& request) {
  const std::string name =
      request.path == "/"
          ? "dashboard.html"
          : request.path.substr(request.path.starts_with(kAssetsPath) ? kAssetsPath.size() : 1);
  const std::optional<std::string_view> content = find_asset(name);
  if (!content)
    throw HttpError(404, "there is nothing at " + request.path + "; the dashboard is at /");
  return {.type = std::string(media_type_of(name)), .body = std::string(*content)};
}

/// The routes that ask the network.
struct Handlers {
  // If the scene still has the shape that the page names, only the states are sent.
  HttpAnswer scene(const HttpRequest& request) {
    return network.read([&](const Session& session) {
      const Scene scene(session);
      const bool same = request.parameter("shape") == scene.shape();
      return HttpAnswer{.body = scene.patch(same ? scene.outline() : Scene(), session)};
    });
  }

  HttpAnswer status(const HttpRequest& request) {
    constexpr std::size_t kAll = LiveNetwork::kKeptEpisodes;
    const std::size_t episodes = number<std::size_t>(request, "episodes", 0, kAll).value_or(kAll);
    return {.body = status_json(network, episodes)};
  }

  HttpAnswer graph(const HttpRequest& /*request*/) {
    const std::lock_guard lock(heavy_work);
    const auto [copy, outputs] = network.read(result_of);
    std::ostringstream text;
    write_node_link(text, copy, &outputs);
    return {.body = std::move(text).str()};
  }

  // The dashboard has a route of its own, because a browser would rewrite a name such as ".." in a
  // path. On that route, a node that has just been removed is no error.
  HttpAnswer actor(const HttpRequest& request) {
    const bool for_page = request.path.starts_with(kAssetsPath);
    const std::string name =
        for_page ? request.parameter("id") : request.path.substr(kNodesPath.size());
    if (std::string json = actor_json(network, name); !json.empty())
      return {.body = std::move(json)};
    if (for_page) return {.body = "null"};
    throw HttpError(404, "there is no node '" + name + "', or its process is down");
  }

  HttpAnswer events(const HttpRequest& request) {
    const bool history = number(request, "history", 0, 1).value_or(0) == 1;
    return feed.log().stream(history, [this] {
      try {
        return event_text("status", brief_status_json(network));
      } catch (const Unavailable&) {
        return std::string();
      }
    });
  }

  HttpAnswer metrics(const HttpRequest& /*request*/) {
    return network.read([this](const Session& session) {
      return metrics_answer(session, network.pace(), feed.tally());
    });
  }

  HttpAnswer faults(const HttpRequest& request) {
    const double wait =
        number(request, "wait", 0.0, kLongestWaitSeconds).value_or(kDefaultWaitSeconds);
    std::unique_lock lock(heavy_work);
    Scenario scenario = parse_scenario(request.body, "request");
    lock.unlock();
    const Receipt receipt = network.inject(std::move(scenario), from_seconds(wait));
    const int status = receipt.finished ? 200 : 202;
    return {.status = receipt.error.empty() ? status : 409, .body = receipt_json(receipt)};
  }

  HttpAnswer control(const HttpRequest& request) {
    if (request.path == "/v1/step") {
      network.step(number<Round>(request, "rounds", 1, kMostSteps).value_or(1));
    } else if (request.path == "/v1/pace") {
      const auto interval = number(request, "interval", 0.0, Api::kLongestIntervalSeconds);
      if (!interval) reject("give ?interval=SECONDS, the least time between two rounds");
      network.set_pace(std::nullopt, from_seconds(*interval));
    } else {
      network.set_pace(request.path == "/v1/pause", std::nullopt);
    }
    feed.log().wake();
    return {.body = brief_status_json(network)};
  }

  LiveNetwork& network;
  EventFeed& feed;
  /// Parsing a scenario, or copying the graph, takes much memory; one request does it at a time.
  std::mutex heavy_work = {};
};

std::vector<HttpRoute> routes(LiveNetwork& network, EventFeed& feed, bool read_only) {
  const std::shared_ptr<Handlers> handlers(new Handlers{network, feed});
  const auto call = [&](HttpAnswer (Handlers::*handler)(const HttpRequest&)) {
    return [handlers, read_only, handler](const HttpRequest& request) {
      if (read_only && (!request.is_read() || handler == &Handlers::actor)) {
        throw HttpError(409,
                        "with --once, the coordinator plays its own scenario and can only be read");
      }
      return std::invoke(handler, handlers, request);
    };
  };
  return {
      {.method = "GET", .path = "/ui/actor", .handle = call(&Handlers::actor)},
      {.method = "GET", .path = "/ui/scene", .handle = call(&Handlers::scene), .large = true},
      {.method = "GET", .path = "/ui/*", .handle = asset, .open = true},
      {.method = "GET", .path = "/", .handle = asset, .open = true},
      {.method = "GET", .path = "/openapi.yaml", .handle = asset, .open = true},
      {.method = "GET", .path = "/v1/graph", .handle = call(&Handlers::graph), .large = true},
      {"GET", "/metrics", call(&Handlers::metrics)},
      {"GET", "/v1/status", call(&Handlers::status)},
      {"GET", "/v1/events", call(&Handlers::events)},
      {"GET", "/v1/nodes/*", call(&Handlers::actor)},
      {"POST", "/v1/faults", call(&Handlers::faults), "wait", /*takes_body=*/true},
      {"POST", "/v1/pause", call(&Handlers::control)},
      {"POST", "/v1/resume", call(&Handlers::control)},
      {"POST", "/v1/step", call(&Handlers::control), "rounds"},
      {"POST", "/v1/pace", call(&Handlers::control), "interval"},
  };
}

}  // namespace

Api::Api(const HttpOptions& http, Session& session, LiveNetwork& network, bool read_only)
    : network_(network), feed_(session), server_(http, routes(network, feed_, read_only)) {}

Api::~Api() {
  network_.close();
  feed_.log().wake();
}

}  // namespace reknit
