#include "graph/archive.hpp"

#include <archive.h>
#include <archive_entry.h>

#include <algorithm>
#include <array>
#include <memory>

#include "base/text/encoding.hpp"
#include "base/text/gzip.hpp"
#include "base/text/reject.hpp"
#include "base/text/utf8.hpp"
#include "base/text/words.hpp"

namespace reknit {
namespace {

constexpr int kMostMembers = 100'000;

std::string_view base_name(std::string_view path) {
  return path.substr(path.rfind('/') + 1);
}

/// False for what comes along with graphs: notes, pictures, and KONECT's and macOS's side files.
bool may_be_graph(const ArchiveMember& member) {
  const std::string name = lowercase(base_name(member.name));
  return !name.starts_with('.') && !member.name.starts_with("__MACOSX/") &&
         !is_one_of(name.substr(0, name.find('.')), "readme license licence copying meta ent") &&
         !is_one_of(name.substr(name.rfind('.') + 1), "html htm md rst pdf png jpg svg bib");
}

/// Only the one decoder is on, so that each layer passes through the limit by itself.
int enable_decoder(archive* reader, std::string_view kind) {
  if (kind == "zip") return archive_read_support_format_zip_seekable(reader);
  if (kind == "tar") return archive_read_support_format_tar(reader);
  archive_read_support_format_raw(reader);
  archive_read_support_format_empty(reader);
  if (kind == "xz") return archive_read_support_filter_xz(reader);
  return kind == "zstd" ? archive_read_support_filter_zstd(reader)
                        : archive_read_support_filter_bzip2(reader);
}

using MemberSizes = std::vector<std::pair<std::string, std::size_t>>;

/// Gives the sink the files of an archive end to end, or the one stream of a compressor.
MemberSizes walk_archive(const Unpacked& file, std::string_view kind, const UnpackedSink& sink) {
  const std::unique_ptr<archive, int (*)(archive*)> owner(archive_read_new(), &archive_read_free);
  archive* const reader = owner ? owner.get() : throw std::bad_alloc();
  const auto check = [&](la_ssize_t status) {
    if (status >= ARCHIVE_OK) return;
    const char* const cause = archive_error_string(reader);
    reject("{}: the {} archive is truncated or damaged ({}); copy or download it again",
           file.origin, kind, printable(trim(cause == nullptr ? "no cause given" : cause)));
  };
  // Without a decoder of its own, libarchive would start a program.
  if (enable_decoder(reader, kind) != ARCHIVE_OK)
    reject("{}: this libarchive cannot read {}; unpack the file first", file.origin, kind);
  check(archive_read_open_memory(reader, file.bytes.data(), file.bytes.size()));
  MemberSizes sizes;
  std::array<char, 1 << 16> block;
  archive_entry* entry = nullptr;
  for (int status = 0; (status = archive_read_next_header(reader, &entry)) != ARCHIVE_EOF;) {
    // A warning here is about a name that the locale cannot spell.
    if (status != ARCHIVE_WARN) check(status);
    if (archive_entry_is_encrypted(entry) != 0)
      reject("{}: it has a password; unpack it first", file.origin);
    if (archive_file_count(reader) > kMostMembers)
      reject("{}: more files than the limit of {}", file.origin, kMostMembers);
    std::size_t size = 0;
    while (const la_ssize_t count = archive_read_data(reader, block.data(), block.size())) {
      check(count);
      sink({block.data(), static_cast<std::size_t>(count)});
      size += count;
    }
    if (size == 0) continue;  // Folders and links.
    const char* path = archive_entry_pathname_utf8(entry);
    if (path == nullptr) path = archive_entry_pathname(entry);
    const std::string name = path == nullptr ? fmt::format("file {}", sizes.size() + 1) : path;
    sizes.emplace_back(printable(name.substr(0, 1024)), size);
  }
  return sizes;
}

}  // namespace

const ArchiveMember& choose_member(const std::vector<ArchiveMember>& members,
                                   const LoadOptions& options, const std::string& origin) {
  const std::string_view wanted = options.member;
  if (members.empty()) reject("{}: it holds nothing that could be a graph", origin);
  const auto base = [](const ArchiveMember& member) { return base_name(member.name); };
  const auto exact = std::ranges::find(members, wanted, &ArchiveMember::name);
  if (exact != members.end()) return *exact;
  if (std::ranges::count(members, wanted, base) == 1)
    return *std::ranges::find(members, wanted, base);
  if (members.size() == 1) return members[0];
  // SuiteSparse packs "name/name.mtx" with right-hand sides, coordinates and the like.
  for (const ArchiveMember& member : members) {
    const std::string folder = member.name.substr(0, member.name.find('/'));
    if (wanted.empty() && member.name == fmt::format("{0}/{0}.mtx", folder)) return member;
  }
  constexpr std::size_t kMostListed = 20;
  std::string list;
  for (std::size_t i = 0; i < std::min(members.size(), kMostListed); ++i)
    list += "\n  " + members[i].name;
  if (members.size() > kMostListed)
    list += fmt::format("\n  and {} more", members.size() - kMostListed);
  reject("{}: {}; {}:{}", origin,
         wanted.empty() ? "it holds several graphs or tables"
                        : "no one member is named " + excerpt(wanted),
         options.member_remedy, list);
}

Unpacked unpack(std::string bytes, const std::string& origin, const LoadOptions& options) {
  // Enough for a gzipped file in a gzipped tar archive.
  constexpr int kMostLayers = 4;
  // Every layer is held to the limit of the outermost, or each would multiply it.
  const std::size_t limit = std::min(unpacked_limit(bytes.size()), options.limits.unpacked_bytes);
  Unpacked file{std::move(bytes), origin, origin};
  for (int layers = 0;; ++layers) {
    const std::string_view kind = archive_kind(file.bytes);
    if (kind.empty()) return file;
    if (layers == kMostLayers)
      reject("{}: more than {} archives in one another", file.origin, layers);
    MemberSizes sizes;
    const auto walk = [&](const UnpackedSink& sink) { sizes = walk_archive(file, kind, sink); };
    file.bytes = kind == "gzip"
                     ? gunzip(file.bytes, limit, file.origin)
                     : collect_unpacked(file.bytes.size(), limit, kind, file.origin, walk);
    if (kind != "zip" && kind != "tar") continue;
    std::vector<ArchiveMember> members;
    for (std::string_view rest = file.bytes; const auto& [name, size] : sizes)
      members.push_back({name, std::exchange(rest, rest.substr(size)).substr(0, size)});
    const auto has = [&](std::string_view name) {
      return std::ranges::count(members, name, &ArchiveMember::name) > 0;
    };
    if (has("xl/workbook.xml")) return read_workbook(members, file.origin, options, limit);
    if (has("[Content_Types].xml") || has("mimetype")) {
      reject("{}: an office document, but no .xlsx workbook; save the table as .xlsx or CSV",
             file.origin);
    }
    std::erase_if(members, [&](const ArchiveMember& member) {
      return !may_be_graph(member) && member.name != options.member &&
             base_name(member.name) != options.member;
    });
    const ArchiveMember& member = choose_member(members, options, file.origin);
    file = {std::string(member.bytes), fmt::format("{}[{}]", file.origin, member.name),
            member.name};
  }
}

std::string unpack_text(std::string bytes, const std::string& origin) {
  Unpacked file =
      unpack(std::move(bytes), origin, {.member_remedy = "save one of these as a file of its own"});
  return to_utf8(std::move(file.bytes), file.origin).text;
}

}  // namespace reknit
