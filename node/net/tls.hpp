#pragma once

#include "node/net/secret.hpp"

struct ssl_ctx_st;

namespace reknit {

/// Makes an OpenSSL context speak only TLS 1.3 with a pre-shared key from `secret`, as client and
/// as server. Each side then knows that the other has the secret, and no certificate is involved.
void authenticate_with(const Secret& secret, ssl_ctx_st* context);

/// Whether a handshake ended with this error of OpenSSL's because the two keys differ.
bool is_key_mismatch(int error);

}  // namespace reknit
