#pragma once

#include <exception>
#include <string_view>

#include "graph/reading.hpp"

struct XML_ParserStruct;

namespace reknit {

/// The base of the XML formats' readers. Expat streams and knows its line; it opens no file or
/// address, and no entity is expanded. Elements come without their namespace prefix.
class XmlReader {
 public:
  /// The attributes of the tag at hand.
  struct Tag {
    std::string_view name;
    const char** attributes = nullptr;

    /// Empty if there is none. A prefix does not count.
    std::string_view operator[](std::string_view attribute) const;
    std::string_view required(std::string_view attribute) const;
  };

  /// `format` is for messages, and `root` is the element that must be outermost.
  XmlReader(Reading& reading, std::string_view format, std::string_view root)
      : reading_(reading), format_(format), root_(root) {}
  virtual ~XmlReader() = default;

  /// Goes through all of the reading's text. Throws InputError.
  void parse();

 protected:
  virtual void open(const Tag& tag) = 0;
  virtual void close(std::string_view element) = 0;

  /// 1 for the outermost element, in both open() and close().
  std::size_t depth() const { return depth_; }
  /// In close(): the element's own text, without that of its children.
  const std::string& text() const { return texts_[depth_]; }

  Reading& reading_;

 private:
  template <auto kHandler, typename... Args>
  static void call(void* data, Args... args);
  void update_line();
  [[noreturn]] void fail();
  void on_open(const char* qualified, const char** attributes);
  void on_close(const char* qualified);
  void on_characters(const char* characters, int size);
  void on_doctype(const char*, const char*, const char*, int has_declarations);
  void on_unknown_entity(const char* name, int);
  void check_entities_in_tag();

  const std::string_view format_;
  const std::string_view root_;
  XML_ParserStruct* parser_ = nullptr;
  std::exception_ptr failure_;
  std::string_view document_;
  std::size_t skipped_lines_ = 0;
  bool has_doctype_ = false;
  std::size_t depth_ = 0;
  /// By depth.
  std::vector<std::string> texts_{1};
};

/// The name of the outermost element, if `text` starts as XML does.
std::string_view xml_root(std::string_view text);

/// The type that GraphML and GEXF call `name`.
Attribute::Type xml_type(std::string_view name);

}  // namespace reknit
