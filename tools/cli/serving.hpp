#pragma once

#include "tools/cli/deployment.hpp"
#include "tools/web/api.hpp"

// What `coordinator` and `run --ui` share: a network that stays, with the HTTP API in front.

namespace reknit {

struct ServingOptions {
  HttpFlags http;
  std::string secret_file;
  bool insecure = false;
  std::optional<double> interval_seconds;
  bool paused = false;

  // The commands set these.
  bool once = false;
  bool hurry_startup = false;
  bool any_port_will_do = false;
};

void add_serving_options(Flags& flags, ServingOptions& options, const std::string& interval_help);

/// Nothing for `--http off`. Throws InputError.
std::optional<HttpOptions> api_options(const ServingOptions& options, const Secret& secret);

/// Starts the deployment, with an API if `http` is set, plays its scenario, and goes on until a
/// stop signal. With `once`, it returns as Deployment::run_once() does, and the API is read-only.
int serve(Deployment& deployment, const ServingOptions& options, std::optional<HttpOptions> http);

}  // namespace reknit
