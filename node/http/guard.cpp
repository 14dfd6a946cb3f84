#include "node/http/guard.hpp"

#include <arpa/inet.h>
#include <unistd.h>

#include <algorithm>

#include "base/text/words.hpp"

namespace reknit {
namespace {

std::string without_port(const std::string& host) {
  const std::size_t colon = host.rfind(':');
  const bool has_port = colon != std::string::npos &&
                        host.find_first_not_of("0123456789", colon + 1) == std::string::npos;
  const std::string name = lowercase(has_port ? host.substr(0, colon) : host);
  return name.starts_with('[') && name.ends_with(']') ? name.substr(1, name.size() - 2) : name;
}

bool is_ip_address(const std::string& name) {
  in6_addr ignored{};
  return ::inet_pton(AF_INET, name.c_str(), &ignored) == 1 ||
         ::inet_pton(AF_INET6, name.c_str(), &ignored) == 1;
}

}  // namespace

// A service has names that it cannot know, in a cluster's DNS for one. That does no harm if it has
// a secret, as a foreign page lacks that.
Guard::Guard(Secret secret, const Address& address, const std::vector<std::string>& names)
    : secret_(std::move(secret)),
      loopback_(address.is_loopback()),
      any_name_(!loopback_ && !secret_.empty() && names.empty()),
      names_{lowercase(address.host)} {
  for (const std::string& name : names) names_.push_back(without_port(name));
  std::array<char, 256> own{};
  if (!loopback_ && ::gethostname(own.data(), own.size() - 1) == 0) {
    names_.push_back(lowercase(own.data()));
  }
}

void Guard::check_host(const HttpRequest& request) const {
  const std::string name = without_port(request.header("host"));
  if (name.empty() && request.is_http_1_0) return;  // No browser leaves it out.
  if (name.empty()) throw HttpError(400, "the Host header is missing");
  if (any_name_ || Address{name}.is_loopback() || (!loopback_ && is_ip_address(name)) ||
      std::ranges::find(names_, name) != names_.end()) {
    return;
  }
  throw HttpError(403, "the Host '" + name + "' is foreign; if it is this server's name, " +
                           "start reknit with --http-host " + name);
}

void Guard::check_origin(const HttpRequest& request) {
  const std::string origin = lowercase(request.header("origin"));
  const std::string host = lowercase(request.header("host"));
  const std::string site = request.header("sec-fetch-site");
  // Either scheme, since a proxy in front may be the one that speaks TLS.
  const bool same = origin.empty() || origin == "http://" + host || origin == "https://" + host;
  if (same && site != "cross-site" && site != "same-site") return;
  throw HttpError(403, "cross-origin writes are refused");
}

void Guard::check_secret(const HttpRequest& request) const {
  if (secret_.empty()) return;
  constexpr std::string_view kScheme = "bearer ";
  const std::string offer = request.header("authorization");
  if (!lowercase(offer).starts_with(kScheme)) {
    throw HttpError(401, "the cluster's secret is needed, as 'Authorization: Bearer SECRET'");
  }
  if (!secret_.admits(offer.substr(kScheme.size()))) throw HttpError(401, "the secret is wrong");
}

}  // namespace reknit
