#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "proto/node_state.pb.h"

namespace reknit {

/// Inputs as users write them, or neighbours' addresses, by name.
using TextsByName = std::map<std::string, std::string>;

/// Settings that come from a configuration, and can be overridden one by one while a node runs. For
/// each name the later word wins: an override holds until the configuration's entry for that name
/// changes.
class Overrides {
 public:
  using Entry = pb::NodeState::Override;
  using Stored = google::protobuf::RepeatedPtrField<Entry>;

  explicit Overrides(const Stored& stored = {}) {
    for (const Entry& entry : stored) entries[entry.name()] = entry;
  }

  void store(Stored& stored) const {
    stored.Clear();
    for (const auto& [name, entry] : entries) *stored.Add() = entry;
  }

  /// Takes a new configuration, and returns the names whose overrides that has ended.
  std::vector<std::string> configure(TextsByName texts) {
    configured_ = std::move(texts);
    std::vector<std::string> ended;
    for (const auto& [name, entry] : entries) {
      const bool holds = configured_.contains(name)
                             ? entry.has_configured() && entry.configured() == configured_[name]
                             : !entry.has_configured();
      if (!holds) ended.push_back(name);
    }
    for (const std::string& name : ended) entries.erase(name);
    return ended;
  }

  /// With no text, it removes the name.
  void set(const std::string& name, const std::optional<std::string>& text) {
    Entry& entry = entries[name] = Entry();
    entry.set_name(name);
    if (text) entry.set_text(*text);
    if (configured_.contains(name)) entry.set_configured(configured_[name]);
  }

  /// `defaults`, with the configuration and then the overrides laid over them. An empty text in
  /// the configuration leaves the default.
  TextsByName merged(TextsByName defaults = {}) const {
    for (const auto& [name, text] : configured_) {
      if (!text.empty() || !defaults.contains(name)) defaults[name] = text;
    }
    for (const auto& [name, entry] : entries) {
      defaults[name] = entry.text();
      if (!entry.has_text()) defaults.erase(name);
    }
    return defaults;
  }

  std::map<std::string, Entry> entries;

 private:
  TextsByName configured_;
};

}  // namespace reknit
