#pragma once

#include <vector>

#include "node/http/http.hpp"
#include "node/net/secret.hpp"

namespace reknit {

/// Decides who may use the API: only those with the secret, if there is one, and never a page of
/// another site that a user's browser happens to show. Each check throws HttpError.
class Guard {
 public:
  /// `names` are further host names under which clients reach `address`.
  Guard(Secret secret, const Address& address, const std::vector<std::string>& names);

  /// Against a site that points its own name at this machine.
  void check_host(const HttpRequest& request) const;
  /// Against a site that has the browser send a write.
  static void check_origin(const HttpRequest& request);
  void check_secret(const HttpRequest& request) const;

 private:
  Secret secret_;
  bool loopback_;
  bool any_name_;
  std::vector<std::string> names_;
};

}  // namespace reknit
