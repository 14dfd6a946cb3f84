#pragma once

#include <functional>

#include "coordinator/session/session.hpp"

namespace reknit {

/// Calls a function after each crossing of a session, for as long as the hook exists.
class CrossingHook final : SessionListener {
 public:
  CrossingHook(Session& session, std::function<void(const Crossing&)> call)
      : session_(session), call_(std::move(call)) {
    session_.add_listener(*this);
  }
  CrossingHook(const CrossingHook&) = delete;
  ~CrossingHook() override { session_.remove_listener(*this); }

 private:
  void on_crossing(const Crossing& crossing) override { call_(crossing); }

  Session& session_;
  std::function<void(const Crossing&)> call_;
};

}  // namespace reknit
