#pragma once

#include <span>

#include "node/catalog/instance.hpp"
#include "tools/check/report.hpp"

namespace reknit::check {

/// Gives the nodes of cases what an algorithm asks for beyond the paper: inputs, the outputs that
/// those force, and a last output.
class InputGenerator {
 public:
  InputGenerator(const Catalog& catalog, const Spec& spec, const Parameters& parameters,
                 std::uint64_t seed);

  /// True if the algorithm asks for none of that.
  bool empty() const { return pool_.empty(); }
  const Instance& instance() const { return instance_; }
  /// The values that draw() chooses among.
  std::span<const Given> pool() const { return pool_; }
  ShownInputs shown(const Given& given) const;

  /// Gives each node new inputs, with distinct ids and one root, and then calls force().
  void draw(Case& item, Coins& coins) const;
  /// Gives each node the output that its inputs force, if they force one.
  void force(Case& item) const;

 private:
  Instance instance_;
  const InputPredicate* predicate_;
  std::vector<Given> pool_;
};

}  // namespace reknit::check
