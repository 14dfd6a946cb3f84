#include "node/process/node_process.hpp"

#include <spdlog/spdlog.h>
#include <unistd.h>

#include <csignal>
#include <list>
#include <thread>

#include "base/errors.hpp"
#include "node/process/share.hpp"
#include "proto/framing.hpp"

namespace reknit {
namespace {

constexpr Milliseconds kFirstRetry{50};
constexpr Milliseconds kSlowestRetry{2000};
constexpr Milliseconds kConnectTimeout{5000};
constexpr Milliseconds kHostSilence{10000};
constexpr Milliseconds kFarewellTimeout{500};
constexpr Milliseconds kRepeatWarningAfter{30000};
constexpr std::size_t kMaxWaitingCommands = 1 << 20;

class NodeProcess {
 public:
  NodeProcess(const Catalog& catalog, const NodeOptions& options)
      : catalog_(catalog), options_(options), loop_(options.secret) {
    loop_.catch_stop_signals();
    if (options.listen) listen(*options.listen);
  }

  void run() {
    for (Milliseconds delay = kFirstRetry;; delay = std::min(2 * delay, kSlowestRetry)) {
      if (connect()) serve();
      if (finished_ || stopping()) return leave();
      if (std::exchange(answered_, false)) delay = kFirstRetry;
      explain_loss();
      coordinator_ = {};
      // Jitter keeps a thousand processes from calling a restarted coordinator at one instant.
      loop_.run_until([this] { return stopping(); },
                      now() + delay / 2 + Milliseconds(random_number() % (delay.count() / 2)));
    }
  }

 private:
  bool stopping() const { return loop_.stop_signal() != 0; }

  void listen(const Address& address) {
    options_.secret.require_for(address, "listening on", options_.insecure);
    peers_.emplace(loop_, address, [this](const pb::LinkState& state) {
      pb::Report report;
      *report.mutable_link_state() = state;
      if (share_) send(coordinator_, report);
    });
  }

  bool connect() {
    share_.reset();
    commands_.clear();
    connected_ = false;
    loss_ = "no answer";
    coordinator_ = Link::connect(loop_, options_.coordinator,
                                 {.on_frame = [this](std::string_view frame) { enqueue(frame); },
                                  .on_close = [this](const std::string& reason) { loss_ = reason; },
                                  .on_open = [this] { connected_ = true; }});
    loop_.run_until([this] { return connected_ || !coordinator_.is_open() || stopping(); },
                    now() + kConnectTimeout);
    if (coordinator_.was_rejected()) {
      throw SystemError(fmt::format("the coordinator at {} does not share this secret ({})",
                                    options_.coordinator.to_string(), loss_));
    }
    if (!connected_ || !coordinator_.is_open()) return false;
    coordinator_.probe_after(kHostSilence);
    say_hello();
    return true;
  }

  /// Listens where peers can come, and returns what they must call. Worked out on each connection,
  /// since a container's address can change under it.
  Address open_to_peers() {
    const Address local = coordinator_.local_address();
    // Debian maps a machine's own name to loopback. Other machines know it by that name, though.
    const bool by_name = local.is_loopback() && !options_.coordinator.is_loopback() &&
                         !options_.coordinator.is_wildcard() &&
                         (options_.insecure || !options_.secret.empty());
    const std::string host = !by_name ? local.host : local.host == "::1" ? "::" : "0.0.0.0";
    if (!options_.listen && (!peers_ || peers_->address().host != host)) listen({host, 0});

    Address address = options_.advertise.value_or(peers_->address());
    if (address.is_wildcard()) address.host = by_name ? options_.coordinator.host : local.host;
    if (address.port == 0) address.port = peers_->address().port;
    return address;
  }

  void say_hello() {
    advertised_ = open_to_peers().to_string();
    pb::Report report;
    pb::Hello& hello = *report.mutable_hello();
    hello.set_protocol(kProtocolVersion);
    hello.set_name(options_.name);
    hello.set_instance(instance_);
    hello.set_rejoining(was_member_);
    hello.set_address(advertised_);
    hello.set_pid(::getpid());
    hello.set_node(options_.node);
    for (const std::string& neighbor : options_.neighbors) hello.add_neighbors(neighbor);
    hello.set_wants_names(options_.print_outputs);
    for (const CatalogEntry& entry : catalog_.entries()) {
      if (entry.plugin_hash != 0) hello.add_plugin_hashes(entry.plugin_hash);
    }
    if (report.ByteSizeLong() > kMaxGreetingBytes) throw InputError("--neighbors is too long");
    send(coordinator_, report);
  }

  void enqueue(std::string_view frame) {
    if (spare_.empty()) spare_.emplace_back();
    spare_.front() = frame;
    commands_.splice(commands_.end(), spare_);
    if (commands_.size() > kMaxWaitingCommands) coordinator_ = {};
  }

  void serve() {
    const auto news = [this] {
      return !commands_.empty() || !coordinator_.is_open() || stopping();
    };
    while (!finished_ && loop_.run_until(news) && !commands_.empty() && !stopping()) {
      if (!parse(commands_.front(), command_)) {
        loss_ = "it does not speak reknit's protocol";
        break;
      }
      spare_.clear();
      spare_.splice(spare_.end(), commands_, commands_.begin());
      answered_ = true;
      obey_or_report();
      // The next Go usually follows at once. Peers' mail can wait for it, which saves being woken
      // once for each peer.
      if (command_.has_go() && commands_.empty() && coordinator_.queued_bytes() == 0 &&
          peers_->all_sent()) {
        coordinator_.await_input();
        loop_.keep_up();
      }
    }
    peers_->close_all();
  }

  void obey_or_report() {
    try {
      obey();
    } catch (const std::exception& error) {
      pb::Report report;
      report.set_failure(error.what());
      say_last(report);
      throw;
    }
  }

  void obey() {
    switch (command_.kind_case()) {
      case pb::Command::kRefusal:
        throw InputError("the coordinator refused this process: " + command_.refusal());
      case pb::Command::kStandBy:
        return spdlog::info("connected to {}; waiting for a share of the graph",
                            options_.coordinator.to_string());
      case pb::Command::kWelcome:
        share_.emplace(catalog_, command_.welcome(), coordinator_, *peers_,
                       options_.print_outputs ? &printer_ : nullptr);
        was_member_ = true;
        warn_again_at_ = {};
        return spdlog::info("joined {} as process {}; peers reach it at {}",
                            options_.coordinator.to_string(), command_.welcome().process(),
                            advertised_);
      case pb::Command::kSabotage:
        return suffer(command_.sabotage());
      case pb::Command::kGoodbye:
        finished_ = true;
        return;
      default:
        if (!share_) throw SystemError("the coordinator sent a command before its welcome");
        return share_->obey(command_);
    }
  }

  /// No signals to itself, since the first process of a container would ignore them.
  void suffer(const pb::Sabotage& order) {
    spdlog::warn("a scenario orders: {}", pb::Sabotage::Kind_Name(order.kind()));
    if (order.kind() == pb::Sabotage::PAUSE) {
      return std::this_thread::sleep_for(Milliseconds(order.pause_ms()));
    }
    if (order.kind() == pb::Sabotage::RESTART) {
      ::execv(std::filesystem::read_symlink("/proc/self/exe").c_str(), options_.argv);
    }
    ::_exit(128 + SIGKILL);
  }

  void explain_loss() {
    if (now() < warn_again_at_) return;
    warn_again_at_ = now() + kRepeatWarningAfter;
    const std::string address = options_.coordinator.to_string();
    if (share_) {
      spdlog::warn("lost the coordinator at {}: {}. Keeping the outputs, and reconnecting", address,
                   loss_);
    } else {
      spdlog::warn(
          "cannot reach the coordinator at {}: {}. Still trying; check --coordinator, that it is "
          "running, and that both have the same secret or none",
          address, loss_);
    }
  }

  void leave() {
    if (finished_ || !connected_) return;
    pb::Report report;
    report.set_leaving(true);
    say_last(report);
  }

  /// Waits for the coordinator to hang up, since closing first could reset the report away.
  void say_last(const pb::Report& report) {
    send(coordinator_, report);
    loop_.run_until([this] { return !coordinator_.is_open(); }, now() + kFarewellTimeout);
  }

  const Catalog& catalog_;
  const NodeOptions& options_;
  const std::uint64_t instance_ = random_number();
  EventLoop loop_;
  Link coordinator_;
  std::optional<Peers> peers_;
  OutputPrinter printer_;
  std::optional<Share> share_;

  std::list<std::string> commands_;
  /// The last one that was read, kept for its memory.
  std::list<std::string> spare_;
  pb::Command command_;
  std::string advertised_;
  std::string loss_;
  Deadline warn_again_at_;
  bool connected_ = false;
  bool answered_ = false;
  bool was_member_ = false;
  bool finished_ = false;
};

}  // namespace

void run_node_process(const Catalog& catalog, const NodeOptions& options) {
  raise_file_limit(0);
  {
    NodeProcess process(catalog, options);
    process.run();
    // A name look-up cannot be cancelled, and the event loop's destructor would wait for it.
    std::signal(SIGALRM, [](int) { ::_exit(kExitLegal); });
    ::alarm(1);
  }
  ::alarm(0);
}

}  // namespace reknit
