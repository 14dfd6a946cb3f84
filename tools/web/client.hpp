#pragma once

#include "node/http/connection.hpp"
#include "node/http/http.hpp"
#include "node/net/secret.hpp"

namespace reknit {

/// No answer came, or the coordinator said that it cannot give one yet.
class Unreachable : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Calls the API of a coordinator or an agent. A refusal throws InputError with the server's cause.
class ApiClient {
 public:
  /// `server` is HOST:PORT or a URL. `authority` is a PEM file of certificates to trust instead of
  /// the system's, or empty; it implies HTTPS.
  ApiClient(const std::string& server, Secret secret, const std::string& authority);

  /// `target` is a path with its query. Returns the body of the answer.
  std::string ask(const std::string& method, const std::string& target,
                  const std::string& body = "", std::chrono::seconds extra_time = {}) const;
  std::string get(const std::string& target) const { return ask("GET", target); }

  /// Passes on server-sent events until `on_event` returns false.
  using OnEvent = std::function<bool(std::string_view name, std::string_view data)>;
  void follow(const std::string& target, const OnEvent& on_event) const;

 private:
  using Receiver = std::function<bool(std::string_view piece)>;
  void call(HttpRequest request, std::chrono::seconds extra_time, const Receiver& receive) const;

  Address address_;
  Secret secret_;
  /// Empty for plain HTTP.
  TlsContext tls_;
};

/// For a name within a path.
std::string percent_encoded(std::string_view text);

}  // namespace reknit
