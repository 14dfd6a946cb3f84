#include "node/process/node_process.hpp"

#include <spdlog/spdlog.h>
#include <unistd.h>

#include <csignal>
#include <thread>

#include "base/errors.hpp"
#include "node/agent/service_manager.hpp"
#include "node/process/agent.hpp"
#include "node/process/control_link.hpp"
#include "node/process/node_settings.hpp"
#include "node/process/shard.hpp"
#include "proto/framing.hpp"

namespace reknit {
namespace {

/// So many peers may dial before the coordinator's order for their links has come.
constexpr std::size_t kMaxEarlyPeers = 1024;

/// Chooses who drives the actors, and passes on what each is to hear. At most one drives at a time:
/// the coordinator, through a Shard; else the process itself, with what is left of a shard or as
/// one node of its own.
class NodeProcess {
 public:
  NodeProcess(const Catalog& catalog, const NodeOptions& options)
      : catalog_(catalog), options_(options), loop_(options.secret) {
    if (!options.secret.warning().empty()) spdlog::warn("{}", options.secret.warning());
    loop_.catch_stop_signals();
    if (!options.node.empty()) loop_.on_hangup([this] { reread(); });
    if (options.listen) listen(*options.listen);
    if (options.coordinator) {
      control_.emplace(loop_, *options.coordinator,
                       [this](const Link& link) { return hello(link); });
    }
    if (!options.node.empty() && !options.request.algorithm.empty()) {
      become_node(resolve_for_peers(catalog, options.request));
    }
  }

  void run() {
    service_manager_.notify("READY=1");
    while (!finished_ && loop_.stop_signal() == 0) {
      const Deadline time = now();
      service_manager_.work(time);
      if (control_) serve(time);
      const bool more = shard_ ? shard_->work(time) : work_among_peers(time);
      if (more || (control_ && control_->has_command())) {
        loop_.keep_up();
      } else if (!finished_) {
        loop_.run_once(due());
      }
    }
    service_manager_.notify("STOPPING=1");
    if (finished_) return;
    if (PeerHost* host = driver()) host->leave();
    if (control_) control_->send_last(holding(&pb::Report::set_leaving, true));
  }

 private:
  /// What drives the actors when no coordinator does.
  PeerHost* driver() {
    if (shard_ || recalled_) return nullptr;
    return agent_ ? &agent_->node() : last_shard_ ? &*last_shard_ : nullptr;
  }

  void reread() {
    try {
      if (options_.secret.reload()) spdlog::info("read the secrets again");
    } catch (const InputError& error) {
      spdlog::warn("{}. Keeping the secrets as they were", error.what());
    }
    if (agent_) return agent_->reread();
    spdlog::info("SIGHUP changes nothing else: only a node among peers reads its files again");
  }

  Deadline due() {
    Deadline own = shard_ ? shard_->due() : kNever;
    if (driver() != nullptr) own = agent_ ? agent_->due() : driver()->due();
    return std::min({own, service_manager_.due(), control_ ? control_->due() : kNever});
  }

  void listen(const Address& address) {
    options_.secret.require_for(address, "listening on", options_.insecure);
    const auto admit = [this](Link& link, std::string_view frame) {
      if (pb::PeerFrame greeting; parse(frame, greeting) && greeting.link() != 0) {
        acceptor_->hold(std::move(link), greeting.link());
        if (shard_) shard_->admit(greeting.link());
      } else if (PeerHost* host = driver()) {
        host->on_greeting(link, frame);
      }
    };
    acceptor_.emplace(loop_, address, kMaxEarlyPeers, admit, log_news);
    advertised_ = acceptor_->advertised(options_.advertise);
  }

  /// Listens where peers can come, and returns what they must call. Worked out on each connection,
  /// since a container's address can change under it.
  Address open_to_peers(const Address& local) {
    const Address& coordinator = control_->address();
    // Debian maps a machine's own name to loopback. Other machines know it by that name, though.
    const bool by_name = local.is_loopback() && !coordinator.is_loopback() &&
                         !coordinator.is_wildcard() &&
                         (options_.insecure || !options_.secret.empty());
    const std::string host = !by_name ? local.host : local.host == "::1" ? "::" : "0.0.0.0";
    if (!options_.listen && (!acceptor_ || acceptor_->address().host != host)) listen({host, 0});
    Address address = *advertised_;
    if (address.is_wildcard()) address.host = by_name ? coordinator.host : local.host;
    return address;
  }

  pb::Hello hello(const Link& link) {
    pb::Hello hello;
    hello.set_protocol(kProtocolVersion);
    hello.set_oldest_protocol(kOldestProtocolVersion);
    hello.set_name(options_.name);
    hello.set_instance(instance_);
    hello.set_rejoining(was_member_);
    hello.set_address(reached_at_ = open_to_peers(link.local_address()).to_string());
    hello.set_pid(::getpid());
    hello.set_node(options_.node);
    for (const std::string& neighbor : options_.neighbors) hello.add_neighbors(neighbor);
    for (const NodeCell& cell : given_inputs_) {
      hello.add_input_names(cell.key);
      hello.add_input_texts(cell.text);
    }
    hello.set_wants_names(options_.print_outputs);
    for (const CatalogEntry& entry : catalog_.entries()) {
      if (entry.plugin_hash != 0) hello.add_plugin_hashes(entry.plugin_hash);
    }
    hello.set_network(last_welcome_.network());
    hello.set_process(last_welcome_.process());
    hello.set_has_peers(options_.has_peers());
    if (agent_) encode(agent_->node().instance().spec(), *hello.mutable_own_spec());
    if (hello.ByteSizeLong() + kFrameHeaderBytes > kMaxGreetingBytes)
      throw InputError("--neighbors is too long");
    return hello;
  }

  void become_node(const Spec& spec) {
    agent_.emplace(loop_, catalog_, spec, options_, advertised_,
                   acceptor_ ? std::optional(acceptor_->address()) : std::nullopt);
    if (spec.degree_capped && !options_.request.max_degree) {
      spdlog::info(
          "{} is set up for at most {} neighbours; --max-degree on all nodes sets another bound",
          spec.algorithm, spec.max_degree);
    }
    if (advertised_)
      spdlog::info("node '{}' listens for peers on {}", options_.node,
                   acceptor_->address().to_string());
  }

  /// Keeps the shard's actors, to go on among the same peers.
  void leave_shard() {
    if (shard_ && shard_->has_crossed()) {
      last_welcome_ = shard_->welcome();
      last_shard_.emplace(loop_, shard_->actors(),
                          Mesh::Options{.name = std::to_string(last_welcome_.process()),
                                        .address = reached_at_,
                                        .instance = instance_,
                                        .network = last_welcome_.network(),
                                        .timing = {Milliseconds(last_welcome_.deadline_ms())},
                                        .notify = log_news});
      for (const auto& bundle : shard_->actors()->engine.bundles()) {
        last_shard_->mesh().expect(bundle.first, shard_->address_of(bundle.first), now());
      }
    }
    shard_.reset();
  }

  bool work_among_peers(Deadline time) {
    PeerHost* host = driver();
    if (host == nullptr) return false;
    const bool more = agent_ ? agent_->work(time) : host->work(time);
    // What a node has from before its restart is not shown until it has been checked.
    if (agent_ && !host->mesh().has_run()) return more;
    Actors& actors = host->actors();
    std::vector<NodeId>& touched = host->mesh().peer_edges().touched();
    if (options_.print_outputs) {
      actors.directory.stale.insert(touched.begin(), touched.end());
      printer_.print(actors, was_member_ && !watched_);
    }
    if (!agent_) {  // A PeerNode clears these itself, once it has stored them.
      touched.clear();
      actors.engine.changes().clear();
    }
    if (watched_) agent_->watched().tell(control_->link(), false);
    return more;
  }

  void serve(Deadline time) {
    if (const std::optional<std::string> cause = control_->tick(time, agent_.has_value())) {
      leave_shard();
      recalled_ = watched_ = false;
      spdlog::warn("lost the coordinator at {}: {}. {}", control_->address().to_string(), *cause,
                   driver() != nullptr ? "Healing without it, and calling again" : "Calling again");
    }
    while (control_->has_command() && !finished_) {
      const pb::Command* command = control_->take_command();
      if (command == nullptr) return;
      try {
        obey(*command);
      } catch (const std::exception& error) {
        pb::Report report;
        report.set_failure(error.what());
        control_->send_last(report);
        throw;
      }
      // The next Go usually follows at once. Peers' mail can wait for it, which saves being woken
      // once for each peer.
      if (command->has_go() && shard_ && !shard_->welcome().peer_barrier() &&
          !control_->has_command() && control_->link().queued_bytes() == 0 && shard_->all_sent()) {
        return control_->link().await_input();
      }
    }
  }

  void obey(const pb::Command& command) {
    switch (command.kind_case()) {
      case pb::Command::kRefusal:
        return on_refusal(command.refusal());
      case pb::Command::kStandBy:
        return spdlog::info("connected to {}; waiting for a share of the graph",
                            control_->address().to_string());
      case pb::Command::kRecall:
        return offer_outputs();
      case pb::Command::kWelcome:
        return on_welcome(command.welcome());
      case pb::Command::kWatch:
        if (!agent_) become_node(decode(command.watch().spec()));
        was_member_ = watched_ = true;
        control_->limit_silence(Timing::kLeastCoordinatorSilence +
                                Milliseconds(command.watch().deadline_ms()));
        spdlog::info("{} watches this node", control_->address().to_string());
        return agent_->watched().tell(control_->link(), true);
      case pb::Command::kProcessFault:
        return inject(command.process_fault());
      case pb::Command::kGoodbye:
        finished_ = true;
        return;
      default:
        if (watched_) return agent_->watched().obey(command, control_->link());
        if (shard_) shard_->obey(command);
        if (shard_ && shard_->has_crossed()) last_shard_.reset();
    }
  }

  /// A coordinator pings at least four times in each deadline.
  void expect_pings(const pb::Welcome& terms) {
    if (terms.supervised()) return;
    control_->limit_silence(
        std::max(Timing::kLeastCoordinatorSilence, Milliseconds(terms.deadline_ms()) * 5 / 4));
  }

  void on_refusal(const std::string& reason) {
    if (!agent_ || !options_.has_peers())
      throw InputError("the coordinator refused this process: " + reason);
    spdlog::warn("the coordinator will not watch this node: {}. Going on without it", reason);
    watched_ = false;
    control_->stay_away();
  }

  void offer_outputs() {
    leave_shard();
    recalled_ = true;
    if (last_shard_) expect_pings(last_welcome_);
    pb::Report report;
    encode(last_shard_ ? last_shard_->actors().engine.held_outputs() : std::vector<HeldOutput>(),
           *report.mutable_offer(), [&] { send(control_->link(), report); });
  }

  void on_welcome(const pb::Welcome& welcome) {
    leave_shard();
    agent_.reset();
    recalled_ = false;
    if (!was_member_ && !options_.state.empty())
      spdlog::warn("--state is not used: this coordinator has a graph, and remembers the outputs");
    if (!std::exchange(was_member_, true) && (options_.http || !options_.on_change.empty()))
      spdlog::warn("--http and --on-change are not used: this coordinator has a graph");
    shard_.emplace(loop_, catalog_, welcome, control_->link(), *acceptor_,
                   options_.print_outputs ? &printer_ : nullptr);
    expect_pings(welcome);
    if (welcome.continued()) return;
    spdlog::info("joined {} as process {}; peers reach it at {}", control_->address().to_string(),
                 welcome.process(), reached_at_);
  }

  /// The process sends itself no signal, since the first process of a container would ignore it.
  void inject(const pb::ProcessFault& order) {
    spdlog::warn("a scenario orders: {}", pb::ProcessFault::Kind_Name(order.kind()));
    if (order.kind() == pb::ProcessFault::PAUSE) {
      return std::this_thread::sleep_for(Milliseconds(order.pause_ms()));
    }
    if (order.kind() == pb::ProcessFault::RESTART) {
      ::execv(program_.c_str(), options_.argv);
      ::execv("/proc/self/exe", options_.argv);  // The file has been removed.
    }
    ::_exit(128 + SIGKILL);
  }

  const Catalog& catalog_;
  const NodeOptions& options_;
  /// For a coordinator with a graph. A node that knows its algorithm reads them by itself.
  const std::vector<NodeCell> given_inputs_ = inputs_for_coordinator(options_, catalog_);
  const std::uint64_t instance_ = random_number();
  /// Read at the start, since after an upgrade that link leads to a deleted file.
  const std::filesystem::path program_ = std::filesystem::read_symlink("/proc/self/exe");
  EventLoop loop_;
  std::optional<ControlLink> control_;
  std::optional<Acceptor> acceptor_;
  std::optional<Address> advertised_;
  std::string reached_at_;
  OutputPrinter printer_;
  ServiceManager service_manager_;

  std::optional<Shard> shard_;
  /// The actors of the last shard. They are kept until the next one is whole.
  std::optional<PeerHost> last_shard_;
  pb::Welcome last_welcome_;
  std::optional<Agent> agent_;
  /// It has offered its outputs, so they must stay as they are.
  bool recalled_ = false;
  bool watched_ = false;
  bool was_member_ = false;
  bool finished_ = false;
};

}  // namespace

void run_node_process(const Catalog& catalog, const NodeOptions& options) {
  raise_file_limit(0);
  NodeProcess(catalog, options).run();
}

}  // namespace reknit
