#include "tools/web/http_server.hpp"

#include <fmt/format.h>
#include <httplib.h>

#include <optional>

#include "base/text/words.hpp"

namespace reknit {
namespace {

constexpr Milliseconds kPauseAfterFailure{50};
constexpr Milliseconds kTimeToFinish{500};

class ConnectionStream : public httplib::Stream {
 public:
  explicit ConnectionStream(Connection& connection) : connection_(connection) {}

  bool is_readable() const override { return true; }
  bool is_writable() const override { return !connection_.has_hung_up(); }
  ssize_t read(char* bytes, size_t size) override { return connection_.read({bytes, size}); }
  ssize_t write(const char* bytes, size_t size) override {
    return connection_.write({bytes, size}, HttpLimits::kWriteTime) ? static_cast<ssize_t>(size)
                                                                    : -1;
  }
  void get_remote_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  void get_local_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  /// The library asks only to refuse what its own select() could not watch.
  socket_t socket() const override { return 0; }

 private:
  Connection& connection_;
};

HttpRequest head_of(const httplib::Request& given) {
  HttpRequest request{given.method, given.path, {given.params.begin(), given.params.end()}};
  for (const auto& [name, value] : given.headers) {
    std::string& joined = request.headers[lowercase(name)];
    joined += (joined.empty() ? "" : ", ") + value;
  }
  return request;
}

void deliver(HttpAnswer answer, httplib::Response& response) {
  response.status = answer.status;
  for (const auto& [name, value] : answer.headers) response.set_header(name, value);
  if (!answer.stream) {
    response.set_header("Content-Type", answer.type);
    response.body = std::move(answer.body);
    return;
  }
  response.set_chunked_content_provider(
      answer.type, [next = std::move(answer.stream)](size_t, httplib::DataSink& sink) {
        const std::string piece = next();
        if (!piece.empty()) return sink.write(piece.data(), piece.size());
        sink.done();
        return true;
      });
}

HttpError too_large() {
  return {413, fmt::format("a body may have {} bytes at most", HttpLimits::kBodyBytes)};
}

}  // namespace

class HttpServer::Protocol : private httplib::Server {
 public:
  Protocol(Site& site, int listening_socket) : site_(site) {
    svr_sock_ = listening_socket;  // Without one, the library ends every stream.
    set_payload_max_length(HttpLimits::kBodyBytes);
    set_pre_routing_handler([this](const httplib::Request&, httplib::Response& response) {
      if (!exchange_->refusal && exchange_->request.method == "POST") {
        return HandlerResponse::Unhandled;  // The library reads the body, and goes on below.
      }
      respond(response);
      return HandlerResponse::Handled;
    });
    Post(".*", [this](const httplib::Request& request, httplib::Response& response) {
      if (request.body.size() > HttpLimits::kBodyBytes) exchange_->refusal = too_large();
      exchange_->request.body = request.body;
      respond(response);
    });
    set_error_handler(Handler([this](const httplib::Request&, httplib::Response& response) {
      if (!response.body.empty()) return;
      deliver(site_.refusal(explain(response.status), exchange_->request), response);
    }));
  }

  void serve(Connection& connection, const std::function<void()>& on_admitted) {
    Exchange exchange{connection};
    exchange_ = &exchange;
    connection.allow(HttpLimits::kHeadBytes, HttpLimits::kHeadTime);
    ConnectionStream stream(connection);
    bool closed = false;
    process_request(stream, true, closed, [&](httplib::Request& request) {
      examine(request);
      if (exchange.trusted && !exchange.refusal) on_admitted();
    });
    exchange_ = nullptr;
  }

 private:
  struct Exchange {
    Connection& connection;
    HttpRequest request;
    std::optional<HttpError> refusal;
    bool trusted = false;
  };

  void examine(httplib::Request& given) {
    const HttpRequest& request = exchange_->request = head_of(given);
    // Keeps the library from compressing, cutting answers into ranges, and parsing forms.
    for (const char* name : {"Accept-Encoding", "Content-Type"}) given.headers.erase(name);
    given.ranges.clear();
    if (!given.has_header("Content-Length") && !given.has_header("Transfer-Encoding")) {
      given.set_header("Content-Length", "0");
    }
    try {
      exchange_->trusted = site_.admit(request);
      if (given.has_header("Content-Encoding")) throw HttpError(415, "send the body uncompressed");
      if (std::strtoull(request.header("content-length").c_str(), nullptr, 10) >
          HttpLimits::kBodyBytes) {
        throw too_large();
      }
      // The rest is for the framing of a body in chunks.
      exchange_->connection.allow(HttpLimits::kBodyBytes + HttpLimits::kHeadBytes,
                                  HttpLimits::kBodyTime);
    } catch (const HttpError& error) {
      exchange_->refusal = error;
      given.headers.erase("Expect");
    }
  }

  void respond(httplib::Response& response) {
    try {
      if (!exchange_->refusal) return deliver(site_.answer(exchange_->request), response);
    } catch (const HttpError& error) {
      exchange_->refusal = error;
    } catch (const std::exception& error) {
      exchange_->refusal = HttpError(500, error.what());
    }
    deliver(site_.refusal(*exchange_->refusal, exchange_->request), response);
  }

  static HttpError explain(int status) {
    const Connection& connection = exchange_->connection;
    if (connection.is_overdue()) return {408, "the request took too long to arrive"};
    if (!connection.is_over_allowance()) return {status, "this is not a proper HTTP request"};
    if (!exchange_->request.method.empty()) return too_large();
    return {431, fmt::format("a request's head may have {} bytes at most", HttpLimits::kHeadBytes)};
  }

  Site& site_;
  /// The library's callbacks carry no context, but each exchange has a thread to itself.
  static inline thread_local Exchange* exchange_ = nullptr;
};

struct HttpServer::Visit {
  /// Empty once the visit is over.
  std::optional<Connection> connection;
  /// From when its request is admitted until it is answered.
  bool in_earnest = false;
  std::thread thread;
};

HttpServer::HttpServer(const Address& address, TlsContext tls, Site& site)
    : listener_(address),
      tls_(std::move(tls)),
      protocol_(std::make_unique<Protocol>(site, listener_.descriptor())),
      acceptor_([this] { accept_visits(); }) {}

HttpServer::~HttpServer() {
  std::unique_lock lock(mutex_);
  stopping_ = true;
  listener_.cut();
  changed_.notify_all();
  changed_.wait_for(lock, kTimeToFinish,
                    [this] { return std::ranges::none_of(visits_, &Visit::in_earnest); });
  for (const Visit& visit : visits_) {
    if (visit.connection) visit.connection->cut();
  }
  lock.unlock();
  acceptor_.join();
  for (Visit& visit : visits_) visit.thread.join();
}

void HttpServer::accept_visits() {
  for (;;) {
    const int socket = listener_.accept();
    std::unique_lock lock(mutex_);
    if (socket >= 0) {
      changed_.wait(lock, [this] { return stopping_ || make_room(); });
      Visit& visit = visits_.emplace_back();
      visit.connection.emplace(socket, tls_);
      try {
        if (!stopping_) visit.thread = std::thread([this, &visit] { serve(visit); });
      } catch (const std::system_error&) {  // No thread to be had; the client can try again.
        changed_.wait_for(lock, kPauseAfterFailure);
      }
      if (!visit.thread.joinable()) visits_.pop_back();
    } else if (!stopping_) {
      changed_.wait_for(lock, kPauseAfterFailure);
    }
    if (stopping_) return;
  }
}

// When all places are taken, the oldest client that has not yet shown a proper request goes, so
// that silent connections cannot keep anybody out.
bool HttpServer::make_room() {
  for (Visit& visit : visits_) {
    if (!visit.connection) visit.thread.join();
  }
  visits_.remove_if([](const Visit& visit) { return !visit.connection; });
  if (visits_.size() < HttpLimits::kConnections) return true;
  const auto idler = std::ranges::find(visits_, false, &Visit::in_earnest);
  if (idler != visits_.end()) idler->connection->cut();
  return false;
}

void HttpServer::serve(Visit& visit) {
  const auto set_in_earnest = [&](bool in_earnest) {
    const std::lock_guard lock(mutex_);
    visit.in_earnest = in_earnest;
    changed_.notify_all();
  };
  try {
    protocol_->serve(*visit.connection, [&] { set_in_earnest(true); });
  } catch (const std::exception&) {  // The library's parser throws on some malformed input.
    visit.connection->cut();
  }
  set_in_earnest(false);
  visit.connection->finish();
  const std::lock_guard lock(mutex_);
  visit.connection.reset();
  changed_.notify_all();
}

}  // namespace reknit
