#pragma once

#include "node/agent/change_hook.hpp"
#include "node/discovery/discovery.hpp"
#include "node/http/event_log.hpp"
#include "node/http/http_server.hpp"
#include "node/net/call_queue.hpp"

namespace reknit {

/// The HTTP API of one node among peers. The server's threads hand each request to the loop's
/// thread, so an answer is never older than its request.
class AgentApi {
 public:
  /// Listens at once; throws SystemError. `hook` and `discovery` may be null.
  AgentApi(EventLoop& loop, const HttpOptions& options, PeerNode& node, const ChangeHook* hook,
           const Discovery* discovery);
  ~AgentApi();

  std::string url() const { return server_.url(); }
  /// Answers the requests that wait. Returns whether there were any; the node must then work again.
  bool work() { return requests_.run_waiting(); }

 private:
  std::vector<HttpRoute> routes();
  /// For the server's threads: has work() run `task`, and returns or throws what that does.
  HttpAnswer on_loop(const std::function<HttpAnswer()>& task);
  /// The same for a change of the node, or for none. The answer is the status after it.
  HttpAnswer status_after(const std::function<void()>& task = [] {});

  HttpAnswer metrics() const;
  void publish(const NodeStatus& status);

  PeerNode& node_;
  const ChangeHook* hook_;
  const Discovery* discovery_;
  NodeStatus published_;
  std::optional<NodeStatus> last_settled_;
  std::uint64_t output_changes_ = 0;
  std::uint64_t settled_changes_ = 0;
  EventLog log_;

  CallQueue requests_;
  HttpServer server_;
};

}  // namespace reknit
