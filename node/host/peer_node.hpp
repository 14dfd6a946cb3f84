#pragma once

#include "node/core/node_status.hpp"
#include "node/host/node_state.hpp"
#include "node/host/overrides.hpp"
#include "node/host/peer_host.hpp"

namespace reknit {

/// The name under which an input of the edge to `peer` is among TextsByName.
inline std::string edge_input_name(const std::string& input, const std::string& peer) {
  return input + '@' + peer;
}

/// One graph node among peers over TCP, with no coordinator: what `reknit-node --node` runs, and
/// what the library wraps. It knows no flags, signals or standard output. Only the loop's thread
/// may call it, and work() must follow each change.
///
/// A call that gets bad input throws InputError and changes nothing.
class PeerNode : public PeerHost {
 public:
  /// Its number in its engine.
  static constexpr NodeId kNode = 0;

  /// What flags, files or a program's options say.
  struct Configuration {
    /// Neighbours and their addresses. One with an empty address has to call, or be located.
    TextsByName peers;
    TextsByName inputs;
    /// What this end says of its edges' inputs, each by its edge_input_name().
    TextsByName measurements;
  };

  struct Options {
    std::string name;
    /// Where peers reach it. Its owner listens there, and hands them to on_greeting().
    std::optional<Address> address;
    Configuration configuration;
    /// With the name, it fixes the node's coins. By default it is drawn.
    std::optional<std::uint64_t> seed;
    Timing timing;
    /// By default, as suits the algorithm.
    std::optional<bool> local_rounds;
    /// A directory for the output and the overrides, for the next start; or empty.
    std::string state;
    /// The log. It must not call back.
    LinkTable::Notify notify = [](bool, const std::string&) {};
  };

  /// `catalog` must outlive it. Throws InputError.
  PeerNode(EventLoop& loop, const Catalog& catalog, const Spec& spec, const Options& options);

  /// Does what is due. Returns false if it can do no more until the loop has news, or until due().
  bool work(Deadline time);
  Deadline due() const { return std::min(PeerHost::due(), tracker_.due()); }

  const std::string& name() const { return options_.name; }
  /// As of the last work(), set_inputs() or add_peer().
  const NodeStatus& status() const { return tracker_.status(); }
  /// Has it call `listener` after each change of the status, once the state has been stored.
  void on_status(std::function<void(const NodeStatus&)> listener) {
    listeners_.push_back(std::move(listener));
  }

  // Overrides. Each is in the state directory when the call returns, and holds until the
  // configuration changes for the same name. They throw SystemError, and change nothing, if the
  // state cannot be written.

  /// Inputs that are not named stay as they are. The text `null` brings back the default.
  void set_inputs(const TextsByName& inputs);
  /// `inputs` are those of the edge, as for measure().
  void add_peer(const std::string& peer, const std::string& address,
                const TextsByName& inputs = {});
  /// Sets what this end says of the inputs of an edge; the text `null` takes one back. Returns
  /// false if there is no such neighbour.
  bool measure(const std::string& peer, const TextsByName& inputs);
  /// Stops naming a neighbour. The edge stays for as long as that one names this node. Returns
  /// false if there is no such neighbour.
  bool remove_peer(const std::string& peer);

  /// Replaces Options::configuration.
  void configure(Configuration configuration);
  /// Replaces the neighbours that discovery has found. Configuration and overrides win over them.
  void set_discovered(TextsByName peers);
  /// Gives the address of a neighbour that is named without one.
  void locate(const std::string& peer, const std::string& address);
  /// All that it names, from all three sources.
  TextsByName named_peers() const { return settings_.peers.merged(discovered_); }

  /// What a hook was last told, which is kept for the next start.
  const std::string& hook_record() const { return stored_.hook_record(); }
  void set_hook_record(std::string record);

  std::string_view packed_inputs() const { return engine().inputs(kNode); }
  /// Sets packed inputs, until they are set or configured anew, or the process ends.
  void apply_inputs(std::string_view packed);

 private:
  struct Settings {
    Overrides inputs;
    Overrides peers;
    Overrides measurements;
  };

  PeerNode(EventLoop& loop, const std::shared_ptr<Actors>& actors, const Options& options);
  void fit_stored_inputs();
  void restore_outputs();
  void refresh_status();
  void record_outputs();
  std::string checked_address(const std::string& peer, const std::string& address) const;
  std::map<std::string, Measurement> measurements_in(const TextsByName& texts) const;
  Settings with_measurements(const std::string& peer, const TextsByName& inputs) const;
  /// Stores the overrides, and only then adopts them. Unless it `must_store`, a failure only warns.
  void commit(Settings settings, bool must_store = true);

  Options options_;
  StatusTracker tracker_{mesh().links()};
  Deadline refreshed_at_ = now();
  std::vector<std::function<void(const NodeStatus&)>> listeners_;

  Settings settings_;
  TextsByName discovered_;
  std::optional<NodeStateFile> state_;
  pb::NodeState stored_;
};

}  // namespace reknit
