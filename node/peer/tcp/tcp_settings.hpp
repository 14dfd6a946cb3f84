#pragma once

#include "base/text/reject.hpp"
#include "base/text/words.hpp"
#include "node/host/peer_node.hpp"
#include "node/peer/settings.hpp"

namespace reknit::peer {

/// The options that only a Peer takes.
struct TcpSettings {
  Settings::Readers readers() {
    using Text = const std::string&;
    const auto add_peer = [this](Text text) {
      const std::size_t equals = text.rfind('=');  // The name may hold one, and the address cannot.
      if (equals == text.npos) reject("'{}' is not NAME=HOST:PORT", printable(text));
      require_name(text.substr(0, equals), "a neighbour's");
      node.configuration.peers[text.substr(0, equals)] =
          Address::parse(text.substr(equals + 1)).to_string();
    };
    const auto choose_barrier = [this](Text text) {
      if (text != "local" && text != "peers") reject("'{}' is not local or peers", printable(text));
      node.local_rounds = text == "local";
    };
    const auto load_secret = [this](Text file) {
      // With no name, Secret::load() would turn to the environment, which is the host program's.
      if (file.empty()) reject("the name of the file is empty");
      secret = Secret::load(file);
    };
    return {
        {"listen", [this](Text text) { listen = Address::parse(text); }},
        {"advertise", [this](Text text) { node.address = Address::parse(text); }},
        {"peer", add_peer},
        {"state", [this](Text text) { node.state = text; }},
        {"barrier", choose_barrier},
        {"secret", [this](Text text) { secret = Secret(text); }},
        {"secret-file", load_secret},
        {"insecure", [this](Text text) { insecure = read_switch(text); }},
    };
  }

  PeerNode::Options node;
  std::optional<Address> listen;
  Secret secret;
  bool insecure = false;
};

}  // namespace reknit::peer
