#include "tools/cli/serving.hpp"

#include <spdlog/spdlog.h>

namespace reknit {

void add_serving_options(Flags& flags, ServingOptions& options, const std::string& interval_help) {
  flags.group("The dashboard and the API");
  options.http.add_to(flags, "Where to serve the API and dashboard; default 127.0.0.1:7480");
  flags.text("--secret-file", "FILE", options.secret_file,
             "The cluster's shared secret; or set REKNIT_SECRET");
  flags.toggle("--insecure", options.insecure, "Listen beyond loopback without a secret");
  flags.number("--interval", "SECONDS", options.interval_seconds, 0.0, Api::kLongestIntervalSeconds,
               interval_help);
  flags.toggle("--paused", options.paused, "Run no round until told to step or resume");
}

std::optional<HttpOptions> api_options(const ServingOptions& options, const Secret& secret) {
  if (options.http.is_off()) {
    if (options.paused) throw InputError("with --http off, nothing could end --paused");
    return std::nullopt;
  }
  return options.http.options(secret, options.insecure);
}

int serve(Deployment& deployment, const ServingOptions& options, std::optional<HttpOptions> http) {
  LiveNetwork network(
      deployment.loop(), deployment.session(),
      {options.paused, from_seconds(options.interval_seconds.value_or(0)), options.hurry_startup});
  std::optional<Api> api;
  if (http) {
    try {
      api.emplace(*http, deployment.session(), network, options.once);
    } catch (const SystemError&) {
      if (!options.any_port_will_do) throw;
      http->address.port = 0;
      api.emplace(*http, deployment.session(), network, options.once);
    }
    spdlog::info("dashboard and API at {}", api->url());
    if (!http->tls && !http->secret.empty() && !http->address.is_loopback())
      spdlog::info("HTTP is not encrypted; --http-cert and --http-key turn on HTTPS");
  }
  if (options.once) return deployment.run_once();
  try {
    deployment.start();
    network.run(deployment.scenario(), deployment.trace());
  } catch (const Interrupted&) {
    return kExitLegal;
  }
}

}  // namespace reknit
