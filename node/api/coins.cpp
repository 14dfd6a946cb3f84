#include "node/api/coins.hpp"

#include <Random123/philox.h>

namespace reknit {

void Coins::refill() {
  const philox2x64_ctr_t counter{{time_, position_++}};
  const philox2x64_ctr_t block = philox2x64(counter, philox2x64_key_t{{seed_}});
  words_ = {block.v[0], block.v[1]};
  left_ = 2;
}

}  // namespace reknit
