#include "node/net/secret.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <openssl/crypto.h>
#include <openssl/hmac.h>
#include <sys/random.h>

#include <cstring>
#include <fstream>

#include "base/errors.hpp"

namespace reknit {
namespace {

std::array<std::uint8_t, 32> derive(std::string_view key, std::string_view purpose) {
  std::array<std::uint8_t, 32> result{};
  if (HMAC(EVP_sha256(), key.empty() ? "" : key.data(), static_cast<int>(key.size()),
           reinterpret_cast<const unsigned char*>(purpose.data()), purpose.size(), result.data(),
           nullptr) == nullptr) {
    throw SystemError("OpenSSL cannot compute HMAC-SHA256");
  }
  return result;
}

bool same(std::string_view one, std::string_view other) {
  const auto left = derive("compare", one);
  const auto right = derive("compare", other);
  return CRYPTO_memcmp(left.data(), right.data(), left.size()) == 0;
}

}  // namespace

Secret::Secret(std::string text) : text_(std::move(text)) {
  text_.erase(text_.find_last_not_of(" \t\r\n") + 1);
  if (text_.size() < kMinLength) {
    throw InputError(fmt::format(
        "the secret needs at least {} characters; `openssl rand -hex 32` makes a good one",
        kMinLength));
  }
}

Secret Secret::load(const std::string& file) {
  if (file.empty()) {
    const char* given = std::getenv("REKNIT_SECRET");
    return given == nullptr || *given == '\0' ? Secret() : Secret(given);
  }
  constexpr std::size_t kMaxLength = 4096;
  std::ifstream in(file, std::ios::binary);
  std::string text(kMaxLength + 1, '\0');
  text.resize(in.read(text.data(), kMaxLength + 1).gcount());
  if (!in.is_open() || in.bad()) {
    throw InputError(fmt::format("cannot read the secret in {}: {}", file, std::strerror(errno)));
  }
  if (text.size() > kMaxLength) {
    throw InputError(fmt::format("the secret in {} is over {} bytes long", file, kMaxLength));
  }
  return Secret(std::move(text));
}

std::array<std::uint8_t, 32> Secret::link_key() const {
  return derive(text_, "reknit links");
}

std::string Secret::api_token() const {
  return fmt::format("{:02x}", fmt::join(derive(text_, "reknit http"), ""));
}

bool Secret::admits(std::string_view offered) const {
  return !empty() && (same(offered, api_token()) || same(offered, text_));
}

void Secret::require_for(const Address& address, std::string_view flag, bool insecure) const {
  if (address.is_loopback() || insecure || !empty()) return;
  throw InputError(fmt::format(
      "{} {} can be reached from other machines: give a shared secret with --secret-file or "
      "REKNIT_SECRET, or pass --insecure",
      flag, address.to_string()));
}

std::uint64_t random_number() {
  std::uint64_t number = 0;
  if (::getentropy(&number, sizeof number) != 0) throw SystemError("the system has no entropy");
  return number;
}

}  // namespace reknit
