#include "node/net/acceptor.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "node/core/timing.hpp"

namespace reknit {

Acceptor::Acceptor(EventLoop& loop, const Address& address, std::size_t expected,
                   OnGreeting on_greeting, Notify notify)
    : loop_(loop),
      capacity_(kMaxStrangers + expected),
      on_greeting_(std::move(on_greeting)),
      notify_(std::move(notify)),
      listener_(loop, address, [this](Link link) { admit(std::move(link)); }) {}

std::list<Acceptor::Stranger>::iterator Acceptor::add(Link link) {
  if (strangers_.size() == capacity_ || must_free_descriptor(strangers_.size()))
    strangers_.pop_front();
  const auto stranger =
      strangers_.insert(strangers_.end(), {std::move(link), now() + Timing::kGreeting});
  evict_overdue();
  return stranger;
}

void Acceptor::hold(Link link, std::uint64_t key) {
  const auto held = add(std::move(link));
  held->key = key;
  const auto drop = [this, held](std::string_view) { strangers_.erase(held); };
  held->link.set_handlers({.on_frame = drop, .on_close = drop});
}

Link Acceptor::take(std::uint64_t key) {
  const auto held =
      std::ranges::find_if(strangers_, [key](const Stranger& one) { return one.key == key; });
  if (held == strangers_.end()) return {};
  Link link = std::move(held->link);
  strangers_.erase(held);
  return link;
}

void Acceptor::admit(Link link) {
  const std::string from = link.remote_address().to_string();
  const auto stranger = add(std::move(link));
  const auto on_frame = [this, stranger](std::string_view frame) {
    Link greeter = std::move(stranger->link);
    strangers_.erase(stranger);
    on_greeting_(greeter, frame);
  };
  const auto on_close = [this, stranger, from](const std::string& reason) {
    if (stranger->link.close_cause() != CloseCause::kBroken) complain(from, reason);
    strangers_.erase(stranger);
  };
  stranger->link.set_handlers({on_frame, on_close});
}

void Acceptor::evict_overdue() {
  while (!strangers_.empty() && strangers_.front().deadline <= now()) strangers_.pop_front();
  if (strangers_.empty() || timer_set_) return;
  timer_set_ = true;
  loop_.call_after(Milliseconds(1000), [this, alive = std::weak_ptr(alive_)] {
    if (alive.expired()) return;
    timer_set_ = false;
    evict_overdue();
  });
}

void Acceptor::complain(const std::string& from, const std::string& reason) {
  // A stranger must not be able to fill the log.
  if (!notify_ || now() < quiet_until_) return;
  quiet_until_ = now() + Milliseconds(1000);
  notify_(true, fmt::format("turned away {}: {}. If it is one of ours, give it the same secret",
                            from, reason));
}

}  // namespace reknit
