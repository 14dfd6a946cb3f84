#include <pthread.h>
#include <unistd.h>

#include <condition_variable>
#include <csignal>
#include <future>
#include <mutex>
#include <thread>
#include <utility>

#include "node/net/acceptor.hpp"
#include "node/peer/reporter.hpp"
#include "node/peer/tcp/tcp_settings.hpp"

namespace reknit::peer {
namespace {

/// A thread that starts while this lasts takes no signals, so they reach the host program's own.
class SignalsBlocked {
 public:
  SignalsBlocked() {
    sigset_t all;
    ::sigfillset(&all);
    // Blocking these would keep a crash from the host program's handler.
    for (const int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL}) ::sigdelset(&all, fault);
    ::pthread_sigmask(SIG_BLOCK, &all, &before_);
  }
  ~SignalsBlocked() { ::pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

 private:
  sigset_t before_;
};

}  // namespace

/// A PeerNode on a thread of its own. Other threads queue calls for it, and read a copy of its
/// status.
class Peer::Impl {
 public:
  explicit Impl(const Config& config)
      : settings_(config, tcp_.readers()), reporter_(config), loop_(tcp_.secret) {
    PeerNode::Options& options = tcp_.node;
    options.name = config.name;
    options.configuration.inputs = settings_.inputs;
    options.seed = settings_.seed;
    options.timing = settings_.timing;
    options.notify = reporter_.log();
    if (!tcp_.secret.warning().empty()) options.notify(true, tcp_.secret.warning());
    if (tcp_.listen) {
      tcp_.secret.require_for(*tcp_.listen, "listening on", tcp_.insecure);
      const auto admit = [this](Link& link, std::string_view frame) {
        node_->on_greeting(link, frame);
      };
      address_ =
          acceptor_.emplace(loop_, *tcp_.listen, 0, admit, options.notify).address().to_string();
      options.address = acceptor_->advertised(options.address);
    }
    node_.emplace(loop_, settings_.catalog, settings_.spec, options);
    node_->on_status([this](const NodeStatus&) { changed_ = true; });
  }

  static void start(const std::shared_ptr<Impl>& self) {
    const SignalsBlocked blocked;
    const std::lock_guard lock(self->mutex_);
    self->thread_ = std::thread([self] { self->run(); });
    self->thread_id_ = self->thread_.get_id();
  }

  const std::string& address() const { return address_; }

  /// Returns once the node has made the change, and its status shows that.
  void call(const std::function<void(PeerNode&)>& change) {
    std::unique_lock lock = lock_if_sound();
    if (closing_) reject("the peer is closed");
    if (is_own_thread()) {
      lock.unlock();
      woken_ = true;
      return change(*node_);
    }
    std::packaged_task<void(PeerNode&)> task(change);
    std::future<void> result = task.get_future();
    calls_.push_back(std::move(task));
    const std::uint64_t pass = passes_begun_ + 1;
    wake();
    news_.wait(lock, [&] { return passes_done_ >= pass || stopped_; });
    if (failure_) std::rethrow_exception(failure_);
    result.get();
  }

  Status status() {
    const std::unique_lock lock = lock_if_sound();
    return status_;
  }

  bool wait_settled(double seconds) {
    constexpr double kLongest = 1e9;  // More would overflow the clock.
    if (!(seconds >= 0)) reject("the timeout is {}; it must be 0 seconds or more", seconds);
    std::unique_lock lock = lock_if_sound();
    if (is_own_thread()) reject("a callback cannot wait for its own peer");
    news_.wait_for(lock, std::chrono::duration<double>(std::min(seconds, kLongest)),
                   [this] { return status_.settled || stopped_; });
    if (failure_) std::rethrow_exception(failure_);
    if (stopped_) reject("the peer is closed");
    return status_.settled;
  }

  void close() {
    if (::getpid() != process_) return;  // The thread and the links are the parent's.
    std::unique_lock lock(mutex_);
    closing_ = true;
    wake();
    std::thread thread = std::move(thread_);
    if (is_own_thread()) {
      if (thread.joinable()) thread.detach();
      return;
    }
    news_.wait(lock, [this] { return stopped_; });
    lock.unlock();
    if (thread.joinable()) thread.join();
  }

 private:
  std::unique_lock<std::mutex> lock_if_sound() {
    if (::getpid() != process_) reject("a peer does not survive a fork; make it in the child");
    std::unique_lock lock(mutex_);
    if (failure_) std::rethrow_exception(failure_);
    return lock;
  }

  bool is_own_thread() const { return !stopped_ && std::this_thread::get_id() == thread_id_; }

  void wake() {
    loop_.post([this] { woken_ = true; });
  }

  void run() {
    std::exception_ptr failure;
    try {
      while (run_pass()) continue;
      node_->leave();
    } catch (...) {
      failure = std::current_exception();
    }
    node_.reset();
    acceptor_.reset();
    const std::lock_guard lock(mutex_);
    failure_ = failure;
    stopped_ = true;
    status_.vouched = false;
    for (Neighbor& neighbor : status_.neighbors) neighbor = {neighbor.name};
    news_.notify_all();
  }

  /// Returns false once the peer is closed, and the calls that came before that have been made.
  bool run_pass() {
    std::unique_lock lock(mutex_);
    auto calls = std::exchange(calls_, {});
    const bool is_last = closing_;
    ++passes_begun_;
    lock.unlock();

    woken_ = false;
    for (auto& call : calls) call(*node_);
    if (is_last) return false;
    const bool has_more = node_->work(now());
    const LocalRounds* rounds = node_->mesh().local_rounds();
    const Status status =
        to_public(node_->status(), settings_.spec, rounds ? rounds->counts().invalid_frames : 0);

    lock.lock();
    status_ = status;
    ++passes_done_;
    lock.unlock();
    news_.notify_all();
    reporter_.deliver(std::exchange(changed_, false) ? std::optional(status) : std::nullopt);
    has_more || woken_ ? loop_.keep_up() : loop_.run_once(node_->due());
    return true;
  }

  TcpSettings tcp_;
  const Settings settings_;
  std::string address_;
  const pid_t process_ = ::getpid();

  // Only the peer's thread uses these, but for EventLoop::post().
  Reporter reporter_;
  EventLoop loop_;
  std::optional<Acceptor> acceptor_;
  std::optional<PeerNode> node_;
  bool changed_ = false;
  /// A call has come since this pass began. The node may have polled the loop, and so have used up
  /// the wake-up.
  bool woken_ = false;

  std::mutex mutex_;
  std::condition_variable news_;
  std::thread thread_;
  std::thread::id thread_id_;
  std::vector<std::packaged_task<void(PeerNode&)>> calls_;
  std::uint64_t passes_begun_ = 0;
  std::uint64_t passes_done_ = 0;
  Status status_;
  std::exception_ptr failure_;
  bool closing_ = false;
  bool stopped_ = false;
};

Peer::Peer(const Config& config) : impl_(std::make_shared<Impl>(config)) {
  Impl::start(impl_);
}

Peer::~Peer() {
  close();
}

const std::string& Peer::address() const {
  return impl_->address();
}

void Peer::add_neighbor(const std::string& name, const std::string& address) {
  require_name(name, "a neighbour's");
  impl_->call([&](PeerNode& node) { node.add_peer(name, address); });
}

void Peer::remove_neighbor(const std::string& name) {
  impl_->call([&](PeerNode& node) {
    if (!node.remove_peer(name))
      reject("'{}' has no neighbour '{}'", printable(node.name()), printable(name));
  });
}

void Peer::set_inputs(const InputTexts& inputs) {
  impl_->call([&](PeerNode& node) { node.set_inputs(inputs); });
}

void Peer::set_edge_inputs(const std::string& neighbor, const InputTexts& inputs) {
  impl_->call([&](PeerNode& node) {
    if (!node.measure(neighbor, inputs))
      reject("'{}' has no neighbour '{}'", printable(node.name()), printable(neighbor));
  });
}

Status Peer::status() const {
  return impl_->status();
}

bool Peer::wait_settled(double timeout_seconds) const {
  return impl_->wait_settled(timeout_seconds);
}

void Peer::close() {
  impl_->close();
}

}  // namespace reknit::peer
