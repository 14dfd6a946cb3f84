#include "graph/xml_reader.hpp"

#include <expat.h>

#include <memory>

namespace reknit {
namespace {

std::string_view without_prefix(std::string_view name) {
  return name.substr(name.rfind(':') + 1);
}

}  // namespace

std::string_view xml_root(std::string_view text) {
  while ((text = trim(text)).starts_with("<?") || text.starts_with("<!")) {
    const std::string_view closer = text.starts_with("<!--") ? "-->" : ">";
    const std::size_t end = text.find(closer);
    if (end == text.npos) return {};
    text.remove_prefix(end + closer.size());
  }
  const std::size_t end = text.starts_with('<') ? text.find_first_of(" \t\r\n/>") : text.npos;
  return end == text.npos ? "" : without_prefix(text.substr(1, end - 1));
}

Attribute::Type xml_type(std::string_view name) {
  using Type = Attribute::Type;
  if (name == "int" || name == "integer" || name == "long") return Type::kInteger;
  if (name == "float" || name == "double") return Type::kReal;
  return name == "boolean" ? Type::kBoolean : Type::kText;
}

std::string_view XmlReader::Tag::operator[](std::string_view attribute) const {
  std::string_view prefixed;
  for (const char** pair = attributes; *pair != nullptr; pair += 2) {
    if (pair[0] == attribute) return pair[1];
    if (without_prefix(pair[0]) == attribute) prefixed = pair[1];
  }
  return prefixed;
}

std::string_view XmlReader::Tag::required(std::string_view attribute) const {
  const std::string_view value = (*this)[attribute];
  if (value.empty()) reject("<{}> has no {}", name, attribute);
  return value;
}

/// An exception must not unwind through Expat's C frames, so it waits here until Expat returns.
template <auto kHandler, typename... Args>
void XmlReader::call(void* data, Args... args) {
  auto& self = *static_cast<XmlReader*>(data);
  if (self.failure_) return;
  try {
    self.update_line();
    (self.*kHandler)(args...);
  } catch (...) {
    self.failure_ = std::current_exception();
    XML_StopParser(self.parser_, XML_FALSE);
  }
}

void XmlReader::parse() {
  // The text is already decoded, whatever its declaration says.
  const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> owner(XML_ParserCreate("UTF-8"),
                                                                      &XML_ParserFree);
  if (!owner) throw std::bad_alloc();
  parser_ = owner.get();
  XML_SetUserData(parser_, this);
  XML_SetElementHandler(parser_, call<&XmlReader::on_open>, call<&XmlReader::on_close>);
  XML_SetCharacterDataHandler(parser_, call<&XmlReader::on_characters>);
  XML_SetStartDoctypeDeclHandler(parser_, call<&XmlReader::on_doctype>);
  XML_SetSkippedEntityHandler(parser_, call<&XmlReader::on_unknown_entity>);

  // XML allows nothing before its declaration, but a blank line there is an easy slip.
  std::string_view rest = reading_.text;
  for (; !rest.empty() && (is_blank(rest[0]) || rest[0] == '\n'); rest.remove_prefix(1)) {
    skipped_lines_ += rest[0] == '\n';
  }
  document_ = rest;
  do {
    const std::string_view block = rest.substr(0, std::size_t{16} << 20);
    rest.remove_prefix(block.size());
    const auto size = static_cast<int>(block.size());
    if (XML_Parse(parser_, block.data(), size, rest.empty()) != XML_STATUS_OK) fail();
  } while (!rest.empty());
}

void XmlReader::update_line() {
  reading_.line = skipped_lines_ + XML_GetCurrentLineNumber(parser_);
}

void XmlReader::fail() {
  if (failure_) std::rethrow_exception(failure_);
  update_line();
  const XML_Error error = XML_GetErrorCode(parser_);
  if (error == XML_ERROR_NO_ELEMENTS || error == XML_ERROR_UNCLOSED_TOKEN) {
    reject("the file is truncated: it ends before </{}>", root_);
  }
  reject("not well-formed XML: {}", XML_ErrorString(error));
}

void XmlReader::on_open(const char* qualified, const char** attributes) {
  reading_.check_nesting(++depth_);
  if (has_doctype_) check_entities_in_tag();
  const Tag tag{without_prefix(qualified), attributes};
  if (depth_ == 1 && tag.name != root_) {
    reject("not {}: the outermost element is {}", format_, excerpt(tag.name));
  }
  if (depth_ == texts_.size()) texts_.emplace_back();
  texts_[depth_].clear();
  open(tag);
}

void XmlReader::on_close(const char* qualified) {
  close(without_prefix(qualified));
  --depth_;
}

void XmlReader::on_characters(const char* characters, int size) {
  texts_[depth_].append(characters, static_cast<std::size_t>(size));
}

void XmlReader::on_doctype(const char*, const char*, const char*, int has_declarations) {
  has_doctype_ = true;
  if (has_declarations != 0) {
    reject("the DOCTYPE has declarations, and XML entities are never expanded; remove it");
  }
}

void XmlReader::on_unknown_entity(const char* name, int) {
  reject("the XML entity {} is not defined, and entities are never fetched", excerpt(name));
}

/// After a DOCTYPE that it has not read, Expat drops unknown entities from attributes unreported.
void XmlReader::check_entities_in_tag() {
  const auto start = static_cast<std::size_t>(XML_GetCurrentByteIndex(parser_));
  const auto size = static_cast<std::size_t>(XML_GetCurrentByteCount(parser_));
  const std::string_view tag = document_.substr(start, size);
  for (std::size_t at = 0; (at = tag.find('&', at)) != tag.npos;) {
    ++at;
    const std::string name(tag.substr(at, tag.find(';', at) - at));
    const bool built_in = name.starts_with('#') || name == "amp" || name == "lt" || name == "gt" ||
                          name == "quot" || name == "apos";
    if (!built_in) on_unknown_entity(name.c_str(), 0);
  }
}

}  // namespace reknit
