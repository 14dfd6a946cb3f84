#include "node/net/tls.hpp"

#include <openssl/err.h>
#include <openssl/ssl.h>

#include <algorithm>

#include "base/errors.hpp"

namespace reknit {
namespace {

constexpr std::string_view kIdentity = "reknit";

}  // namespace

// OpenSSL asks for the key before it has parsed the server's name, so that is read here.
int Tls::choose_key(SSL* ssl, int* /*alert*/, void* /*argument*/) {
  constexpr std::size_t kNameOffset = 5;  // After two lengths and a type (RFC 6066, 3).
  const unsigned char* bytes = nullptr;
  std::size_t size = 0;
  std::string id;
  if (SSL_client_hello_get0_ext(ssl, TLSEXT_TYPE_server_name, &bytes, &size) == 1 &&
      size > kNameOffset) {
    id.assign(bytes + kNameOffset, bytes + size);
  }
  Tls& self = *static_cast<Tls*>(SSL_get_app_data(ssl));
  self.key_ = self.secret_.link_key_for(id);
  return SSL_CLIENT_HELLO_SUCCESS;
}

unsigned Tls::find_key(SSL* ssl, const char* identity, unsigned char* key, unsigned room) {
  const auto found = static_cast<Tls*>(SSL_get_app_data(ssl))->key_.lock();
  if (identity == nullptr || identity != kIdentity || !found || room < found->bytes.size())
    return 0;
  std::ranges::copy(found->bytes, key);
  return found->bytes.size();
}

Tls::Context Tls::context_for(const Secret& secret) {
  const auto offer_key = [](SSL* ssl, const char* /*hint*/, char* identity, unsigned identity_room,
                            unsigned char* key, unsigned room) {
    identity[kIdentity.copy(identity, identity_room - 1)] = '\0';
    return find_key(ssl, identity, key, room);
  };
  Context owner{{SSL_CTX_new(TLS_method()), SSL_CTX_free}, secret};
  SSL_CTX* context = owner.ssl.get();
  if (context == nullptr) throw SystemError("OpenSSL cannot start");
  SSL_CTX_set_psk_client_callback(context, offer_key);
  SSL_CTX_set_client_hello_cb(context, choose_key, nullptr);
  SSL_CTX_set_psk_server_callback(context, find_key);
  SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
  // Keys given through these callbacks go with SHA-256.
  const char* suites = "TLS_AES_128_GCM_SHA256:TLS_CHACHA20_POLY1305_SHA256";
  if (SSL_CTX_set_min_proto_version(context, TLS1_3_VERSION) != 1 ||
      SSL_CTX_set_max_proto_version(context, TLS1_3_VERSION) != 1 ||
      SSL_CTX_set_ciphersuites(context, suites) != 1 || SSL_CTX_set_num_tickets(context, 0) != 1) {
    throw SystemError("this OpenSSL does not offer TLS 1.3 with pre-shared keys");
  }
  return owner;
}

std::size_t Tls::wire_bytes(std::size_t plain_bytes) {
  constexpr std::size_t kRecordOverhead = SSL3_RT_HEADER_LENGTH + 1 + 16;  // With type and tag.
  const std::size_t records =
      (plain_bytes + SSL3_RT_MAX_PLAIN_LENGTH - 1) / SSL3_RT_MAX_PLAIN_LENGTH;
  return plain_bytes + records * kRecordOverhead;
}

Tls::Tls(const Context& context, Role role)
    : ssl_(SSL_new(context.ssl.get()), SSL_free), secret_(context.secret) {
  SSL* ssl = ssl_.get();
  // A buffer in memory takes all that is written, and asks a reader to try again when it is empty.
  if (ssl != nullptr) SSL_set_bio(ssl, BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
  if (ssl == nullptr || SSL_get_rbio(ssl) == nullptr || SSL_get_wbio(ssl) == nullptr) {
    throw SystemError("OpenSSL has no memory for a connection");
  }
  SSL_set_app_data(ssl, this);
  if (role == Role::kServer) {
    SSL_set_accept_state(ssl);
    return;
  }
  // The key's id travels as the server's name, which a release with only one secret ignores. That
  // release would refuse another identity.
  const auto key = secret_.link_key();
  key_ = key;
  SSL_set_tlsext_host_name(ssl, key->id.c_str());
  // No authority is trusted, so a server that shows a certificate in place of the key is refused.
  SSL_set_verify(ssl, SSL_VERIFY_PEER, nullptr);
  SSL_set_connect_state(ssl);
}

void Tls::feed(std::string_view bytes) {
  std::size_t count = 0;
  if (BIO_write_ex(SSL_get_rbio(ssl_.get()), bytes.data(), bytes.size(), &count) != 1) {
    failure_ = "OpenSSL has no memory for its input";
  }
}

bool Tls::shake_hands() {
  ERR_clear_error();  // What others left in this thread's queue would be taken for a failure here.
  return failure_.empty() && check(SSL_do_handshake(ssl_.get()));
}

std::size_t Tls::read(std::span<char> space) {
  SSL* ssl = ssl_.get();
  if (key_.expired()) failure_ = "the secret of this connection has been removed";
  if (!failure_.empty() || (SSL_has_pending(ssl) == 0 && BIO_pending(SSL_get_rbio(ssl)) == 0))
    return 0;
  ERR_clear_error();
  std::size_t count = 0;
  return check(SSL_read_ex(ssl, space.data(), space.size(), &count)) ? count : 0;
}

void Tls::write(std::string_view bytes) {
  std::size_t count = 0;
  if (failure_.empty() && SSL_write_ex(ssl_.get(), bytes.data(), bytes.size(), &count) != 1) {
    failure_ = "OpenSSL cannot encrypt its frames";
  }
}

std::string_view Tls::output() {
  BIO* made = SSL_get_wbio(ssl_.get());
  output_.resize(BIO_ctrl_pending(made));
  std::size_t count = 0;
  if (!output_.empty()) BIO_read_ex(made, output_.data(), output_.size(), &count);
  return {output_.data(), count};
}

bool Tls::check(int result) {
  if (result == 1) return true;
  if (SSL_get_error(ssl_.get(), result) == SSL_ERROR_WANT_READ) return false;
  const unsigned long error = ERR_get_error();
  const char* text = ERR_reason_error_string(error);
  failure_ = text != nullptr ? text : "the connection was closed";
  // Which of the two alerts a server sends for a wrong binder depends on its OpenSSL.
  const int reason = ERR_GET_REASON(error);
  other_key_ =
      reason == SSL_R_SSLV3_ALERT_ILLEGAL_PARAMETER || reason == SSL_R_TLSV1_ALERT_DECRYPT_ERROR;
  ERR_clear_error();
  return false;
}

}  // namespace reknit
