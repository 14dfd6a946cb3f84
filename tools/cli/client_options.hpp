#pragma once

#include "base/flags/flags.hpp"
#include "tools/web/client.hpp"

namespace reknit {

/// What the commands that talk to a live coordinator have in common.
struct ClientOptions {
  std::string http = Address{"127.0.0.1", kDefaultHttpPort}.to_string();
  std::string secret_file;
  std::string authority;
  bool json = false;

  void add_to(Flags& flags) {
    flags.text("--http", "HOST:PORT|URL", http, "The coordinator's API; default " + http);
    flags.text("--secret-file", "FILE", secret_file, "Its shared secret; or set REKNIT_SECRET");
    flags.text("--http-ca", "FILE", authority, "Use HTTPS, and trust this PEM certificate");
    flags.toggle("--json", json, "Print JSON");
  }

  ApiClient client() const { return {http, Secret::load(secret_file), authority}; }
};

}  // namespace reknit
