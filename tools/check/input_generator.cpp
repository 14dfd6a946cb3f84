#include "tools/check/input_generator.hpp"

#include <algorithm>
#include <numeric>

#include "tools/chaos/draw_inputs.hpp"

namespace reknit::check {
namespace {

using InputKind = Inputs::Declared::Kind;

constexpr std::size_t kPoolSize = 1024;

bool remembers_output(const Algorithm& algorithm, const Parameters& parameters) {
  if (!algorithm.node_procedure) return false;
  const std::unique_ptr<NodeProcedure> procedure = algorithm.node_procedure(parameters);
  const auto* extras = dynamic_cast<const Extras*>(procedure.get());
  return extras != nullptr && extras->remembers_output;
}

}  // namespace

InputGenerator::InputGenerator(const Catalog& catalog, const Spec& spec,
                               const Parameters& parameters, std::uint64_t seed)
    : instance_(catalog, spec), predicate_(dynamic_cast<const InputPredicate*>(&instance_.goal())) {
  const InputCodec& codec = instance_.inputs();
  const bool remembers = remembers_output(catalog.find(spec.algorithm).algorithm, parameters);
  if (codec.bytes() == 0 && predicate_ == nullptr && !remembers) return;
  RandomStream random(seed);
  while (pool_.size() < kPoolSize) {
    Given given{codec.usual()};
    for (const auto& [name, text] : chaos::draw_inputs(instance_, random))
      codec.set(given.inputs, name, text);
    for (const InputKind kind : {InputKind::kId, InputKind::kRoot}) {
      const Inputs::Declared* input = codec.inputs().find(kind);
      if (input != nullptr)
        writable(given.inputs).set(input->field, random.below(input->field.max + 1));
    }
    if (remembers) given.previous = static_cast<Color>(random.below(spec.colors + 1));
    pool_.push_back(std::move(given));
  }
}

ShownInputs InputGenerator::shown(const Given& given) const {
  ShownInputs all;
  for (const Inputs::Declared& input : instance_.inputs().inputs().declared())
    all.emplace_back(input.name, instance_.inputs().to_json(given.inputs, input));
  return all;
}

void InputGenerator::draw(Case& item, Coins& coins) const {
  if (empty()) return;
  item.given.resize(item.nodes());
  for (auto& given : item.given) given = pool_[coins.below(pool_.size())];

  const Inputs::Declared* id = instance_.inputs().inputs().find(InputKind::kId);
  const Inputs::Declared* root = instance_.inputs().inputs().find(InputKind::kRoot);
  if (id != nullptr || root != nullptr) {
    std::vector<std::uint32_t> ranks(item.nodes());
    std::iota(ranks.begin(), ranks.end(), 0);
    RandomStream(coins.word()).shuffle(ranks);
    for (NodeId node = 0; node < item.nodes(); ++node) {
      const Record inputs = writable(item.given[node].inputs);
      if (id != nullptr) inputs.set(id->field, std::min(ranks[node], id->field.max));
      if (root != nullptr) inputs.set(root->field, ranks[node] == 0);
    }
  }
  force(item);
}

void InputGenerator::force(Case& item) const {
  for (NodeId node = 0; predicate_ != nullptr && node < item.nodes(); ++node) {
    const Color forced = predicate_->forced(item.inputs(node));
    if (predicate_->in_palette(forced)) item.outputs[node] = forced;
  }
}

}  // namespace reknit::check
