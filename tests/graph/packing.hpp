#pragma once

#include <archive.h>
#include <archive_entry.h>

#include <string>
#include <utility>
#include <vector>

namespace reknit {

using Files = std::vector<std::pair<std::string, std::string>>;

/// An archive by libarchive's names for a format and a filter. "raw" holds just one file's bytes.
inline std::string packed(const Files& files, const char* format, const char* filter = nullptr) {
  std::string bytes;
  archive* const writer = archive_write_new();
  archive_write_set_format_by_name(writer, format);
  if (filter != nullptr) archive_write_add_filter_by_name(writer, filter);
  archive_write_set_bytes_in_last_block(writer, 1);
  const auto append = [](archive*, void* to, const void* block, std::size_t size) {
    static_cast<std::string*>(to)->append(static_cast<const char*>(block), size);
    return static_cast<la_ssize_t>(size);
  };
  archive_write_open(writer, &bytes, nullptr, append, nullptr);
  for (const auto& [name, content] : files) {
    archive_entry* const entry = archive_entry_new();
    archive_entry_set_pathname(entry, name.c_str());
    archive_entry_set_filetype(entry, AE_IFREG);
    archive_entry_set_size(entry, static_cast<la_int64_t>(content.size()));
    archive_write_header(writer, entry);
    archive_write_data(writer, content.data(), content.size());
    archive_entry_free(entry);
  }
  archive_write_free(writer);
  return bytes;
}

/// The parts of a workbook, from its sheets' names and rows, and its shared texts.
inline Files workbook_parts(const Files& sheets, const std::string& texts) {
  Files parts = {{"xl/texts.xml", "<sst>" + texts + "</sst>"}};
  std::string list;
  std::string paths = "<Relationship Id='t' Type='x/sharedStrings' Target='texts.xml'/>";
  for (const auto& [name, rows] : sheets) {
    list += "<sheet name='" + name + "' r:id='" + name + "'/>";
    paths += "<Relationship Id='" + name + "' Type='x/worksheet' Target='/xl/" + name + ".xml'/>";
    parts.emplace_back("xl/" + name + ".xml", "<worksheet>" + rows + "</worksheet>");
  }
  parts.emplace_back("xl/workbook.xml", "<workbook>" + list + "</workbook>");
  parts.emplace_back("xl/_rels/workbook.xml.rels", "<Relationships>" + paths + "</Relationships>");
  return parts;
}

}  // namespace reknit
