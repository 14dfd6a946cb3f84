#include "tools/web/client.hpp"

#include <fmt/format.h>

#include <cstring>

#include "base/errors.hpp"
#include "base/text/words.hpp"
#include "node/http/messages.hpp"
#include "tools/web/answer_text.hpp"

namespace reknit {
namespace {

constexpr std::chrono::seconds kTimeToConnect{10};
constexpr std::chrono::seconds kTimeToAnswer{60};

Address address_in(std::string server) {
  for (const auto& [scheme, port] : {std::pair("http://", ":80"), std::pair("https://", ":443")}) {
    if (!server.starts_with(scheme)) continue;
    server.erase(0, std::strlen(scheme));
    if (server.ends_with('/')) server.pop_back();
    if (server.ends_with(']') || server.find(':') == std::string::npos) server += port;
  }
  Address address = Address::parse(server);
  // So that one REKNIT_HTTP serves a coordinator and the clients beside it.
  if (address.is_wildcard()) address.host = address.host == "::" ? "::1" : "127.0.0.1";
  return address;
}

}  // namespace

ApiClient::ApiClient(const std::string& server, Secret secret, const std::string& authority)
    : address_(address_in(server)), secret_(std::move(secret)) {
  if (server.starts_with("https://") || !authority.empty()) tls_ = load_authority(authority);
}

void ApiClient::call(HttpRequest request, std::chrono::seconds extra_time,
                     const Receiver& receive) const {
  const std::string where = address_.to_string();
  const auto unreachable = [&](const char* advice) {
    return Unreachable(fmt::format("cannot reach a coordinator at {}: {}", where, advice));
  };
  const int socket = dial(address_, kTimeToConnect);
  if (socket < 0) {
    throw unreachable("nothing answers there. Start one, or give its address with --http");
  }
  Connection connection(socket, tls_);
  if (tls_ && !connection.shake_hands(address_.host, kTimeToConnect)) {
    throw unreachable(
        connection.distrusts_certificate()
            ? "its certificate is not trusted, or is for another name; --http-ca names one to trust"
            : "the TLS handshake failed; does it serve HTTPS?");
  }
  request.headers["Host"] = where;
  if (!secret_.empty()) request.headers["Authorization"] = "Bearer " + secret_.api_token();
  write_request(connection, request);  // If the server stops reading, its answer says why.

  std::string refusal;
  const auto [status, broken] =
      read_answer(connection, kTimeToAnswer + extra_time, [&](int code, std::string_view piece) {
        return code / 100 == 2 ? receive(piece)
                               : refusal.append(piece).size() < HttpLimits::kBodyBytes;
      });
  if (status == 0) {
    throw unreachable(
        tls_ ? "the connection broke"
             : "the connection broke. If it serves HTTPS, give --http https://HOST:PORT");
  }
  if (broken) throw Unreachable("lost the connection to the coordinator at " + where);
  if (status / 100 == 2) return;
  if (status == 401) {
    throw InputError(fmt::format("the coordinator at {} {}: give it with --secret-file or {}",
                                 where, secret_.empty() ? "needs its secret" : "has another secret",
                                 "REKNIT_SECRET"));
  }
  const std::string cause = error_in(refusal);
  if (cause.empty()) {
    throw SystemError(fmt::format("{} answers {}, and not as reknit would", where, status));
  }
  if (status / 100 == 4) throw InputError(cause);
  throw Unreachable(fmt::format("{}: {}", where, cause));
}

std::string ApiClient::ask(const std::string& method, const std::string& target,
                           const std::string& body, std::chrono::seconds extra_time) const {
  std::string answer;
  call({.method = method, .path = target, .body = body}, extra_time, [&](std::string_view piece) {
    answer += piece;
    return true;
  });
  return answer;
}

void ApiClient::follow(const std::string& target, const OnEvent& on_event) const {
  constexpr std::string_view kName = "event: ";
  constexpr std::string_view kData = "data: ";
  std::string pending;
  std::string name;
  bool wanted = true;
  call({"GET", target}, {}, [&](std::string_view piece) {
    pending += piece;
    const std::size_t whole = pending.rfind('\n') + 1;
    std::string_view lines = std::string_view(pending).substr(0, whole);
    while (wanted && !lines.empty()) {
      const std::string_view line = take_line(lines);
      if (line.starts_with(kName)) name = line.substr(kName.size());
      if (line.starts_with(kData)) wanted = on_event(name, line.substr(kData.size()));
    }
    pending.erase(0, whole);
    return wanted;
  });
  if (wanted) throw Unreachable("the coordinator at " + address_.to_string() + " has stopped");
}

std::string percent_encoded(std::string_view text) {
  std::string encoded;
  for (const unsigned char byte : text) {
    encoded += std::isalnum(byte) != 0 ? std::string(1, static_cast<char>(byte))
                                       : fmt::format("%{:02X}", byte);
  }
  return encoded;
}

}  // namespace reknit
