#pragma once

#include "coordinator/live/live_network.hpp"
#include "node/http/http_server.hpp"
#include "tools/web/event_feed.hpp"

namespace reknit {

/// The HTTP API and the dashboard of a live network. It is made and destroyed on the network's
/// thread, and serves on threads of its own in between.
class Api {
 public:
  static constexpr double kLongestIntervalSeconds = 60;

  /// Listens at once. Throws SystemError. `read_only` is for a network whose rounds somebody else
  /// than LiveNetwork::run() drives.
  Api(const HttpOptions& http, Session& session, LiveNetwork& network, bool read_only = false);
  /// Closes the network, so that no request waits for it.
  ~Api();

  /// Such as "http://127.0.0.1:7480/".
  std::string url() const { return server_.url(); }

 private:
  LiveNetwork& network_;
  EventFeed feed_;
  /// Last, so that its threads end first.
  HttpServer server_;
};

}  // namespace reknit
