#include "node/lcl/predicates.hpp"

namespace reknit {

bool Proper::content(Color own, const Multiset& around) const {
  return !around.contains(own);
}

bool Maximal::content(Color own, const Multiset& around) const {
  return own < colors() ? !around.contains(own) : around.first_missing() >= own;
}

bool Incremental::content(Color own, const Multiset& around) const {
  if (own < colors() && around.contains(own)) return false;
  return around.count_below(own) >= own - 1;
}

}  // namespace reknit
