#pragma once

#include <spdlog/spdlog.h>

#include "base/errors.hpp"
#include "node/agent/agent_api.hpp"
#include "node/process/node_process.hpp"
#include "node/process/node_settings.hpp"
#include "node/process/watched_node.hpp"

namespace reknit {

/// A LinkTable::Notify that writes to the log.
inline void log_news(bool is_trouble, const std::string& news) {
  spdlog::log(is_trouble ? spdlog::level::warn : spdlog::level::info, "{}", news);
}

/// reknit-node as one node among peers: a PeerNode, with what the command line adds to it.
class Agent {
 public:
  /// `address` is where peers reach the process, and `listening` where it listens, if it does.
  /// `catalog` and `options` must outlive it. Throws InputError, or SystemError if it cannot serve
  /// HTTP.
  Agent(EventLoop& loop, const Catalog& catalog, const Spec& spec, const NodeOptions& options,
        const std::optional<Address>& address, const std::optional<Address>& listening)
      : options_(options),
        node_(loop, catalog, spec,
              {.name = options.node,
               .address = address,
               .configuration = read_configuration(options, Instance(catalog, spec)),
               .seed = options.seed,
               .timing = {.deadline = in_milliseconds(options.deadline_seconds),
                          .settle = in_milliseconds(options.settle_seconds)},
               .local_rounds = options.local_rounds,
               .state = options.state,
               .notify = log_news}) {
    if (!options.discover.empty())
      discovery_.emplace(loop, node_, listening.value(), options.secret, options.discover);
    if (!options.on_change.empty())
      hook_.emplace(node_, options.on_change, in_milliseconds(options.on_change_timeout_seconds));
    if (!options.http) return;
    api_.emplace(loop, *options.http, node_, hook_ ? &*hook_ : nullptr,
                 discovery_ ? &*discovery_ : nullptr);
    spdlog::info("API at {}", api_->url());
  }

  /// Returns false if it can do no more until the loop has news, or until due().
  bool work(Deadline time) {
    if (discovery_) discovery_->work(time);
    const bool more = node_.work(time);
    if (hook_) hook_->work(time);
    return (api_ && api_->work()) || more;
  }

  Deadline due() const {
    return std::min(
        {node_.due(), hook_ ? hook_->due() : kNever, discovery_ ? discovery_->due() : kNever});
  }

  /// Reads the files of --peers and --inputs again. If that fails, it says so and changes nothing.
  void reread() {
    try {
      node_.configure(read_configuration(options_, node_.instance()));
      spdlog::info("names {} neighbours now", node_.named_peers().size());
    } catch (const InputError& error) {
      spdlog::warn("{}. Keeping the neighbours and inputs as they were", error.what());
    }
  }

  PeerNode& node() { return node_; }
  WatchedNode& watched() { return watched_; }

 private:
  static Milliseconds in_milliseconds(double seconds) {
    return Milliseconds(std::llround(seconds * 1000));
  }

  const NodeOptions& options_;
  PeerNode node_;
  WatchedNode watched_{node_};
  std::optional<Discovery> discovery_;
  std::optional<ChangeHook> hook_;
  std::optional<AgentApi> api_;
};

}  // namespace reknit
