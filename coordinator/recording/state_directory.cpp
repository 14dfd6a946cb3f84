#include "coordinator/recording/state_directory.hpp"

#include <fcntl.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

#include <cstring>
#include <utility>

#include "base/atomic_file.hpp"
#include "base/text/reject.hpp"

namespace reknit {
namespace {

namespace fs = std::filesystem;

/// So that a tiny network is not saved anew after every fault.
constexpr std::uint64_t kLeastTailBytes = 2048;

fs::path length_file_in(const fs::path& directory) {
  return directory / "state.length";
}

/// 0 if it is not known.
std::uint64_t noted_length(const fs::path& directory) {
  std::uint64_t bytes = 0;
  std::ifstream(length_file_in(directory)) >> bytes;
  return bytes;
}

}  // namespace

StateDirectory::StateDirectory(const fs::path& directory)
    : directory_(directory), lock_(directory) {
  require_writable(file_in(directory));
  if (!lock_.is_enforced()) {
    spdlog::warn("the file system of {} has no locks: see to it that only one coordinator uses it",
                 directory.string());
  }
  // Version 1 locked the file, and not the directory.
  const int descriptor = ::open(file_in(directory).c_str(), O_RDWR | O_CLOEXEC);
  if (descriptor < 0) return;
  const bool taken = lock_file(descriptor) == LockOutcome::kHeldByAnother;
  ::close(descriptor);
  if (taken) throw InputError("another reknit is writing " + file_in(directory).string());
}

std::unique_ptr<Replay> StateDirectory::read(const Catalog& catalog) {
  const fs::path file = file_in(directory_);
  const std::uint64_t written = noted_length(directory_);
  if (!fs::exists(file)) {
    if (written > 0) spdlog::warn("{} is gone, so the network starts afresh", file.string());
    return nullptr;
  }
  auto saved = std::make_unique<Replay>(catalog, file);
  const Replay::Outcome outcome = saved->run();
  if (const auto round = outcome.diverged_at) {
    reject("{} does not replay: it differs from itself in round {}", file.string(), *round);
  }
  if (saved->file().has_rest() || saved->file().good_bytes() < written) {
    keep_as_ = unused_name(file, ".damaged");
    spdlog::warn(
        "{} is cut short or damaged after byte {}. Resuming from there; the whole file is kept as "
        "{}",
        file.string(), saved->file().good_bytes(), keep_as_->filename().string());
  } else if (!outcome.played_back) {
    keep_as_ = unused_name(file, ".history");
    spdlog::info("{} holds a whole history, which is kept as {}", file.string(),
                 keep_as_->filename().string());
  }
  return saved;
}

void StateDirectory::begin(Session& session) {
  if (std::exchange(session_, &session) == nullptr) session.add_listener(*this);
  const fs::path file = file_in(directory_);
  if (const auto aside = std::exchange(keep_as_, {})) {
    write_atomically(
        *aside, [&](std::ostream& out) { out << std::ifstream(file, std::ios::binary).rdbuf(); });
  }
  // Under another name until it is whole, so that a crash leaves either state and never half of
  // one.
  const fs::path draft = fs::path(file) += ".new";
  auto next = std::make_unique<Recorder>(session, draft, Recorder::Kind::kObserved);
  next->file().sync();
  // The old length goes first, since the new file is shorter.
  fs::remove(length_file_in(directory_));
  fs::rename(draft, file);
  sync_directory(directory_);
  recorder_ = std::move(next);
  length_ = std::ofstream(length_file_in(directory_));
  note_length();
  const std::uint64_t bytes = recorder_->file().bytes();
  size_limit_ = bytes + std::max(kLeastTailBytes, bytes / 4);
}

void StateDirectory::on_crossing(const Crossing& crossing) {
  recorder_->on_crossing(crossing);
  if (recorder_->file().bytes() > size_limit_ && !session_->has_pending_faults())
    return begin(*session_);
  if (!crossing.faults.empty() || !crossing.mishaps.empty()) sync();
}

void StateDirectory::on_member(ProcessId process, const Member& member) {
  recorder_->on_member(process, member);
}

void StateDirectory::finish() {
  if (!recorder_) return;
  recorder_->finish();
  sync();
}

void StateDirectory::sync() {
  recorder_->file().sync();
  note_length();
}

// The length needs no sync of its own: after a power cut it can be too small, but not too large.
void StateDirectory::note_length() {
  if (length_.seekp(0) << recorder_->file().bytes() << '\n' << std::flush) return;
  throw SystemError(fmt::format("cannot write {}: {}", length_file_in(directory_).string(),
                                std::strerror(errno)));
}

}  // namespace reknit
