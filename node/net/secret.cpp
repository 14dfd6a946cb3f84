#include "node/net/secret.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <openssl/crypto.h>
#include <openssl/hmac.h>
#include <sys/random.h>

#include <algorithm>
#include <cctype>
#include <cstring>
#include <fstream>
#include <mutex>
#include <sstream>
#include <vector>

#include "base/text/reject.hpp"

namespace reknit {
namespace {

constexpr std::string_view kTokenPurpose = "reknit http";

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

std::string in_hex(std::string_view secret, std::string_view purpose) {
  return fmt::format("{:02x}", fmt::join(derive(secret, purpose), ""));
}

std::string signature_of(std::string_view secret, std::string_view message) {
  constexpr std::size_t kSignatureBytes = 16;
  const auto code = derive(secret, "reknit signature " + std::string(message));
  return {code.begin(), code.begin() + kSignatureBytes};
}

std::string without_final_space(std::string text) {
  return text.erase(text.find_last_not_of(" \t\r\n") + 1);
}

std::string read_secret_file(const std::string& file) {
  constexpr std::size_t kMaxLength = 4096;
  std::ifstream in(file, std::ios::binary);
  std::string text(kMaxLength + 1, '\0');
  text.resize(in.read(text.data(), kMaxLength + 1).gcount());
  if (!in.is_open() || in.bad()) {
    reject("cannot read the secret in {}: {}", file, std::strerror(errno));
  }
  if (text.size() > kMaxLength) {
    reject("the secret in {} is over {} bytes long", file, kMaxLength);
  }
  return text;
}

/// Whether this is what `openssl rand -base64 64` or `base64` writes: full lines, and a shorter
/// one.
bool is_wrapped_base64(std::string_view text) {
  const std::size_t width = text.find_first_of("\r\n");
  const auto is_base64 = [](unsigned char byte) {
    return std::isalnum(byte) != 0 || std::string_view("+/=\r\n").find(byte) != std::string::npos;
  };
  const auto is_hex = [](unsigned char byte) { return std::isxdigit(byte) != 0; };
  return (width == 64 || width == 76) && text.size() - text.rfind('\n') <= width &&
         text[width - 1] != '=' && text.find("\n\n") == std::string::npos &&
         std::ranges::all_of(text, is_base64) &&
         !std::ranges::all_of(text.substr(0, width), is_hex);
}

/// The secrets in a text. The whole text is always the last of them, since that was the secret
/// before there could be several.
struct SecretList {
  explicit SecretList(std::string text) {
    const std::string whole = without_final_space(std::move(text));
    if (whole.size() < Secret::kMinLength) {
      reject("the secret needs at least {} characters; `openssl rand -hex 32` makes a good one",
             Secret::kMinLength);
    }
    if (is_wrapped_base64(whole)) {
      flaw = "they look like one text in base64; a blank line between them would part them";
    } else if (whole.find('\n') != std::string::npos) {
      read_lines(whole);
    }
    if (!flaw.empty()) secrets.clear();
    secrets.push_back(whole);
  }

  std::vector<std::string> secrets;
  /// Why the lines are not secrets of their own; or empty.
  std::string flaw;

 private:
  void read_lines(const std::string& text) {
    const auto is_control = [](unsigned char byte) { return byte < ' ' && byte != '\t'; };
    std::istringstream lines(text);
    std::string line;
    for (int number = 1; flaw.empty() && std::getline(lines, line); ++number) {
      line = without_final_space(line);
      if (line.empty() || line.starts_with("# ")) continue;
      // Anybody can guess the first line of a PEM file.
      if (line.starts_with("-----") || std::ranges::any_of(line, is_control)) {
        flaw = fmt::format("line {} is part of a PEM or binary file", number);
      } else if (line.size() < Secret::kMinLength) {
        flaw = fmt::format("line {} has fewer than {} characters", number, Secret::kMinLength);
      }
      secrets.push_back(line);
    }
  }
};

}  // namespace

struct Secret::Keyring {
  using Keys = std::vector<std::shared_ptr<const LinkKey>>;

  /// Never empty.
  Keys keys() {
    const std::lock_guard lock(mutex);
    return held;
  }

  /// A secret that stays keeps its LinkKey.
  void replace(const std::vector<std::string>& secrets) {
    const std::lock_guard lock(mutex);
    Keys next;
    for (const std::string& secret : secrets) {
      const auto old = std::ranges::find(held, secret, &LinkKey::secret);
      const LinkKey key{secret, in_hex(secret, "reknit key id").substr(0, 16),
                        derive(secret, "reknit links")};
      next.push_back(old != held.end() ? *old : std::make_shared<LinkKey>(key));
    }
    held = std::move(next);
  }

  /// Empty unless the secrets came from one.
  std::string file;
  std::mutex mutex;  // Guards `held`.
  Keys held;
};

Secret::Secret(std::string text) : keyring_(std::make_shared<Keyring>()) {
  const SecretList list(std::move(text));
  if (!list.flaw.empty()) warning_ = "all lines of the secret count as one, since " + list.flaw;
  keyring_->replace(list.secrets);
}

Secret Secret::load(const std::string& file) {
  if (file.empty()) {
    const char* given = std::getenv("REKNIT_SECRET");
    return given == nullptr || *given == '\0' ? Secret() : Secret(given);
  }
  Secret secret(read_secret_file(file));
  secret.keyring_->file = file;
  return secret;
}

bool Secret::reload() const {
  if (empty() || keyring_->file.empty()) return false;
  const SecretList list(read_secret_file(keyring_->file));
  // A mistake in one line must not take the other lines away from a running node.
  if (!list.flaw.empty() && list.secrets.back() != keyring_->keys().back()->secret)
    reject("{} is not one secret a line: {}", keyring_->file, list.flaw);
  keyring_->replace(list.secrets);
  return true;
}

std::shared_ptr<const Secret::LinkKey> Secret::link_key() const {
  return keyring_->keys().front();
}

std::shared_ptr<const Secret::LinkKey> Secret::link_key_for(std::string_view id) const {
  const Keyring::Keys keys = keyring_->keys();
  const auto named = std::ranges::find(keys, id, &LinkKey::id);
  // A caller that names no key is of a release that takes the whole text for its secret.
  return named != keys.end() ? *named : keys.back();
}

std::string Secret::api_token() const {
  return in_hex(link_key()->secret, kTokenPurpose);
}

bool Secret::admits(std::string_view offered) const {
  return !empty() && std::ranges::any_of(keyring_->keys(), [&](const auto& key) {
    return same(offered, in_hex(key->secret, kTokenPurpose)) || same(offered, key->secret);
  });
}

std::string Secret::sign(std::string_view message) const {
  return signature_of(link_key()->secret, message);
}

bool Secret::has_signed(std::string_view message, std::string_view signature) const {
  return std::ranges::any_of(keyring_->keys(), [&](const auto& key) {
    const std::string right = signature_of(key->secret, message);
    return signature.size() == right.size() &&
           CRYPTO_memcmp(signature.data(), right.data(), right.size()) == 0;
  });
}

void Secret::require_for(const Address& address, std::string_view flag, bool insecure) const {
  if (address.is_loopback() || insecure || !empty()) return;
  reject(
      "{} {} can be reached from other machines: give a shared secret with --secret-file or "
      "REKNIT_SECRET, or pass --insecure",
      flag, address.to_string());
}

std::uint64_t random_number() {
  std::uint64_t number = 0;
  if (::getentropy(&number, sizeof number) != 0) throw SystemError("the system has no entropy");
  return number;
}

}  // namespace reknit
