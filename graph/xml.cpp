#include "graph/xml.hpp"

#include <expat.h>

#include <exception>
#include <memory>

namespace reknit {
namespace {

/// `text` without its XML declaration, comments and DOCTYPE. One that declares anything stays.
std::string_view without_prolog(std::string_view text) {
  while ((text = trim(text)).starts_with("<?") || text.starts_with("<!")) {
    const std::string_view closer = text.starts_with("<!--") ? "-->" : ">";
    const std::size_t end = text.find(closer);
    if (end == text.npos || (text.starts_with("<!DOCTYPE") && text.substr(0, end).find('[') < end))
      break;
    text.remove_prefix(end + closer.size());
  }
  return text;
}

std::string_view without_prefix(std::string_view name) {
  return name.substr(name.rfind(':') + 1);
}

// Newer releases of Expat deprecate this call, but Debian 12's lacks its successor.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
XML_Size line_of(XML_Parser parser) {
  return XML_GetCurrentLineNumber(parser);
}
#pragma GCC diagnostic pop

/// What Expat calls.
struct XmlEvents {
  /// An exception must not unwind through Expat's C frames, so it waits until Expat returns.
  template <auto kHandler, typename... Args>
  static void call(void* data, Args... args) {
    auto& self = *static_cast<XmlEvents*>(data);
    if (self.failure) return;
    try {
      self.reading.line = self.lines_before + line_of(self.parser);
      (self.*kHandler)(args...);
    } catch (...) {
      self.failure = std::current_exception();
      XML_StopParser(self.parser, XML_FALSE);
    }
  }

  void on_open(const char* name, const char** attributes) {
    elements.push_back({std::string(without_prefix(name)), elements.size() + 1, attributes});
    reading.check_nesting(elements.size());
    open(elements.back());
  }

  void on_close(const char* /*name*/) {
    close(elements.back());
    elements.pop_back();
  }

  void on_characters(const char* text, int size) { elements.back().text.append(text, size); }

  void on_doctype(const char*, const char*, const char*, int) {
    reject("the DOCTYPE has declarations, and XML entities are never expanded; remove it");
  }

  Reading& reading;
  XML_Parser parser;
  XmlHandler open, close;
  std::size_t lines_before = 0;
  std::vector<XmlElement> elements;
  std::exception_ptr failure;
};

}  // namespace

void parse_xml(Reading& reading, std::string_view format, std::string_view root,
               const XmlHandler& open, const XmlHandler& close) {
  // The text is already decoded, whatever its declaration says.
  const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> owner(XML_ParserCreate("UTF-8"),
                                                                      &XML_ParserFree);
  const XML_Parser parser = owner ? owner.get() : throw std::bad_alloc();
  const auto check_and_open = [&](const XmlElement& element) {
    if (element.depth == 1 && element.name != root)
      reject("not {}: the outermost element is {}", format, excerpt(element.name));
    open(element);
  };
  // After a DOCTYPE that it has not read, Expat would drop unknown entities unreported.
  reading.take(without_prolog(reading.rest).data() - reading.rest.data());
  XmlEvents events{reading, parser, check_and_open, close, reading.line};
  XML_SetUserData(parser, &events);
  XML_SetElementHandler(parser, XmlEvents::call<&XmlEvents::on_open>,
                        XmlEvents::call<&XmlEvents::on_close>);
  XML_SetCharacterDataHandler(parser, XmlEvents::call<&XmlEvents::on_characters>);
  XML_SetStartDoctypeDeclHandler(parser, XmlEvents::call<&XmlEvents::on_doctype>);
  for (std::string_view rest = reading.rest;;) {
    const std::string_view block = rest.substr(0, std::size_t{16} << 20);
    rest.remove_prefix(block.size());
    if (XML_Parse(parser, block.data(), static_cast<int>(block.size()), rest.empty()) !=
        XML_STATUS_OK)
      break;
    if (rest.empty()) return;
  }
  if (events.failure) std::rethrow_exception(events.failure);
  reading.line = events.lines_before + line_of(parser);
  const XML_Error error = XML_GetErrorCode(parser);
  if (error == XML_ERROR_NO_ELEMENTS || error == XML_ERROR_UNCLOSED_TOKEN)
    reject("the file is truncated: it ends before </{}>", root);
  if (error == XML_ERROR_UNDEFINED_ENTITY)
    reject("an XML entity here is not defined, and entities are never fetched");
  reject("not well-formed XML: {}", XML_ErrorString(error));
}

std::string_view xml_root(std::string_view text) {
  text = without_prolog(text);
  const std::size_t end = text.starts_with('<') ? text.find_first_of(" \t\r\n/>") : text.npos;
  return end == text.npos ? "" : without_prefix(text.substr(1, end - 1));
}

std::string_view XmlElement::operator[](std::string_view attribute) const {
  std::string_view prefixed;
  for (const char** pair = attributes; *pair != nullptr; pair += 2) {
    if (pair[0] == attribute) return pair[1];
    if (without_prefix(pair[0]) == attribute) prefixed = pair[1];
  }
  return prefixed;
}

std::string_view XmlElement::required(std::string_view attribute) const {
  if (const std::string_view value = (*this)[attribute]; !value.empty()) return value;
  reject("<{}> has no {}", name, attribute);
}

}  // namespace reknit
