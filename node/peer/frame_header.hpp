#pragma once

#include <xxhash.h>

#include "node/core/codec.hpp"
#include "proto/framing.hpp"

// What precedes each link frame on a user's transport, where no handshake has shown that the two
// ends fit. It is a version byte, a hash of the sender's parameters, and a hash of that and of both
// ends' names. Each hash is XXH32, in 4 bytes with the most significant first.

namespace reknit::peer {

inline constexpr std::size_t kHeaderBytes = 9;

inline std::uint32_t hash_of_parameters(const Spec& spec) {
  pb::Spec agreed;
  encode(agreed_part(spec), agreed);
  const std::string bytes = agreed.SerializeAsString();
  return XXH32(bytes.data(), bytes.size(), 0);
}

inline std::string frame_header(std::uint32_t parameters, const std::string& sender,
                                const std::string& receiver) {
  constexpr char kVersion = 1;
  const std::string ends = sender + '\0' + receiver;
  std::string header(1, kVersion);
  append_length(header, parameters);
  append_length(header, XXH32(ends.data(), ends.size(), parameters));
  return header;
}

/// The hash of the sender's parameters; nothing unless the frame is from `sender` to `receiver`.
inline std::optional<std::uint32_t> parameters_in(std::string_view frame, const std::string& sender,
                                                  const std::string& receiver) {
  if (frame.size() < kHeaderBytes) return std::nullopt;
  const std::uint32_t theirs = read_length(frame.data() + 1);
  if (!frame.starts_with(frame_header(theirs, sender, receiver))) return std::nullopt;
  return theirs;
}

}  // namespace reknit::peer
