#pragma once

#include <condition_variable>
#include <list>
#include <thread>

#include "tools/web/connection.hpp"
#include "tools/web/http.hpp"

namespace reknit {

/// Serves one request a connection, each on a thread of its own, within HttpLimits. cpp-httplib
/// reads and writes the protocol. The sockets are ours, because that library's server bounds
/// neither a request's head nor its duration, and lets a few silent clients occupy all its threads.
class HttpServer {
 public:
  /// Called on many threads at once.
  class Site {
   public:
    virtual ~Site() = default;
    /// Sees the request before its body is read. Throws to refuse it. Returns false if
    /// anybody could have sent it; such a request gives way when connections run out.
    virtual bool admit(const HttpRequest& request) const = 0;
    virtual HttpAnswer answer(const HttpRequest& request) = 0;
    /// What to send when either has thrown, or the request was not proper HTTP.
    virtual HttpAnswer refusal(const HttpError& error, const HttpRequest& request) const = 0;
  };

  /// Listens at once. `tls` may be empty. Throws SystemError.
  HttpServer(const Address& address, TlsContext tls, Site& site);
  /// Waits for calls to the site to return.
  ~HttpServer();

  const Address& address() const { return listener_.address(); }

 private:
  class Protocol;
  struct Visit;

  void accept_visits();
  bool make_room();
  void serve(Visit& visit);

  ListeningSocket listener_;
  TlsContext tls_;
  std::unique_ptr<Protocol> protocol_;

  std::mutex mutex_;  // Guards what follows, and each visit's stage and the end of its connection.
  std::condition_variable changed_;
  std::list<Visit> visits_;
  bool stopping_ = false;

  std::thread acceptor_;
};

}  // namespace reknit
