#include "node/net/tls.hpp"

#include <openssl/err.h>
#include <openssl/ssl.h>

#include <algorithm>
#include <cstring>

#include "base/errors.hpp"

namespace reknit {
namespace {

using Key = decltype(Secret().link_key());

constexpr char kIdentity[] = "reknit";

int key_index() {
  static const int index = SSL_CTX_get_ex_new_index(
      0, nullptr, nullptr, nullptr,
      [](void*, void* key, CRYPTO_EX_DATA*, int, long, void*) { delete static_cast<Key*>(key); });
  return index;
}

unsigned copy_key(SSL* ssl, unsigned char* out, unsigned room) {
  const Key& key = *static_cast<Key*>(SSL_CTX_get_ex_data(SSL_get_SSL_CTX(ssl), key_index()));
  if (room < key.size()) return 0;
  std::ranges::copy(key, out);
  return key.size();
}

unsigned offer_key(SSL* ssl, const char* /*hint*/, char* identity, unsigned identity_room,
                   unsigned char* key, unsigned key_room) {
  if (identity_room < sizeof kIdentity) return 0;
  std::memcpy(identity, kIdentity, sizeof kIdentity);
  return copy_key(ssl, key, key_room);
}

unsigned find_key(SSL* ssl, const char* identity, unsigned char* key, unsigned room) {
  return identity != nullptr && std::strcmp(identity, kIdentity) == 0 ? copy_key(ssl, key, room)
                                                                      : 0;
}

}  // namespace

bool is_key_mismatch(int error) {
  // Which of the two alerts a server sends for a wrong binder depends on its OpenSSL.
  const int reason = ERR_GET_REASON(static_cast<unsigned>(error));
  return reason == SSL_R_SSLV3_ALERT_ILLEGAL_PARAMETER || reason == SSL_R_TLSV1_ALERT_DECRYPT_ERROR;
}

void authenticate_with(const Secret& secret, SSL_CTX* context) {
  SSL_CTX_set_psk_client_callback(context, offer_key);
  SSL_CTX_set_psk_server_callback(context, find_key);
  SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
  // Keys given through these callbacks go with SHA-256.
  const char* suites = "TLS_AES_128_GCM_SHA256:TLS_CHACHA20_POLY1305_SHA256";
  if (SSL_CTX_set_ex_data(context, key_index(), new Key(secret.link_key())) != 1 ||
      SSL_CTX_set_min_proto_version(context, TLS1_3_VERSION) != 1 ||
      SSL_CTX_set_ciphersuites(context, suites) != 1 || SSL_CTX_set_num_tickets(context, 0) != 1) {
    throw SystemError("this OpenSSL does not offer TLS 1.3 with pre-shared keys");
  }
}

}  // namespace reknit
