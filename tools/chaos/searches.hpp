#pragma once

#include "graph/random_stream.hpp"
#include "tools/chaos/trial.hpp"

// The ways in which a campaign comes by a trial, one a file.

namespace reknit::chaos {

enum class Aim : std::uint8_t {
  kVariety,
  /// Each burst is one episode, and ends with the corruption of every node. A recovery lasts as
  /// long as its unluckiest node, so this gives bad luck the most chances.
  kSlowness
};

/// A random schedule that fits its graph: the subject's, or a small random one. Throws InputError
/// if the subject's parameters fit no graph.
Trial draw_trial(const Subject& subject, Aim aim, RandomStream& random);

// The adversary that chooses values. Each burst of a parent must be one episode. A child may fail
// to fit the network.

/// The parent up to its slowest episode, whose faults gain a few set-register steps and may lose
/// one step. Their values come from a look at the nodes, as those faults leave them and later in
/// the recovery.
Trial sharpen(const Subject& subject, const Case& parent, RandomStream& random);
/// The state of that episode again and again, under other coins, and with one field chosen for many
/// nodes alike.
Trial recast(const Subject& subject, const Case& parent, RandomStream& random);

/// The trial, followed by `move` steps with the worst choices of the daemon that a search finds
/// after its last burst of faults. Nothing if the trial asks for no search, if the daemon has
/// nothing to choose, or if the trial fails before that burst. Throws InputError as set_up() does.
std::optional<Trial> dictate_daemon(const Subject& subject, const Trial& trial);

/// Drops steps, drops nodes and inputs from steps and halves counts, while the case still fails the
/// same check or, if it passed, is as slow. It makes a fixed number of runs at most, and ends with
/// the smallest case so far once `carry_on` returns false.
Case shrink(const Subject& subject, const Case& start,
            const std::function<bool(const Case& smallest)>& carry_on);

}  // namespace reknit::chaos
