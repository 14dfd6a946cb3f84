// GraphML, through Expat, which streams and knows its line. Expat opens no file or address itself.

#include <expat.h>

#include <exception>
#include <map>
#include <memory>

#include "graph/readers.hpp"

namespace reknit::readers {
namespace {

std::string_view without_prefix(std::string_view name) {
  return name.substr(name.rfind(':') + 1);
}

std::string_view attribute(const char** attributes, std::string_view name) {
  for (; *attributes != nullptr; attributes += 2) {
    if (attributes[0] == name) return attributes[1];
  }
  return {};
}

std::string_view required(const char** attributes, std::string_view element, const char* name) {
  const std::string_view value = attribute(attributes, name);
  if (value.empty()) reject("<{}> has no {}", element, name);
  return value;
}

class GraphmlReader {
 public:
  explicit GraphmlReader(Reading& reading) : reading_(reading), nodes_(reading) {
    if (!parser_) throw std::bad_alloc();
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(parser_.get(), call<&GraphmlReader::open>, call<&GraphmlReader::close>);
    XML_SetCharacterDataHandler(parser_.get(), call<&GraphmlReader::characters>);
    XML_SetStartDoctypeDeclHandler(parser_.get(), call<&GraphmlReader::doctype>);
    XML_SetSkippedEntityHandler(parser_.get(), call<&GraphmlReader::unknown_entity>);
  }

  void read() {
    // XML allows nothing before its declaration, but a blank line there is an easy slip.
    std::string_view text = reading_.text;
    for (; !text.empty() && (is_blank(text[0]) || text[0] == '\n'); text.remove_prefix(1)) {
      skipped_lines_ += text[0] == '\n';
    }
    document_ = text;
    do {
      const std::string_view block = text.substr(0, std::size_t{16} << 20);
      text.remove_prefix(block.size());
      const auto size = static_cast<int>(block.size());
      if (XML_Parse(parser_.get(), block.data(), size, text.empty()) != XML_STATUS_OK) fail();
    } while (!text.empty());
    nodes_.check_all_declared();
  }

 private:
  struct OpenNode {
    NodeId node;
    std::size_t depth;
    NodeAttributes attributes;
  };

  /// An exception must not unwind through Expat's C frames, so it waits here until Expat returns.
  template <auto kHandler, typename... Args>
  static void call(void* data, Args... args) {
    auto& self = *static_cast<GraphmlReader*>(data);
    if (self.failure_) return;
    try {
      self.update_line();
      (self.*kHandler)(args...);
    } catch (...) {
      self.failure_ = std::current_exception();
      XML_StopParser(self.parser_.get(), XML_FALSE);
    }
  }

  void update_line() { reading_.line = skipped_lines_ + XML_GetCurrentLineNumber(parser_.get()); }

  [[noreturn]] void fail() {
    if (failure_) std::rethrow_exception(failure_);
    update_line();
    const XML_Error error = XML_GetErrorCode(parser_.get());
    if (error == XML_ERROR_NO_ELEMENTS || error == XML_ERROR_UNCLOSED_TOKEN) {
      reject("the file is truncated: it ends before </graphml>");
    }
    reject("not well-formed XML: {}", XML_ErrorString(error));
  }

  void doctype(const char*, const char*, const char*, int has_declarations) {
    has_doctype_ = true;
    if (has_declarations != 0) {
      reject("the DOCTYPE has declarations, and XML entities are never expanded; remove it");
    }
  }

  void unknown_entity(const char* name, int) {
    reject("the XML entity {} is not defined, and entities are never fetched", excerpt(name));
  }

  /// After a DOCTYPE that it has not read, Expat drops unknown entities from attributes unreported.
  void check_entities_in_tag() {
    const auto start = static_cast<std::size_t>(XML_GetCurrentByteIndex(parser_.get()));
    const auto size = static_cast<std::size_t>(XML_GetCurrentByteCount(parser_.get()));
    const std::string_view tag = document_.substr(start, size);
    for (std::size_t at = 0; (at = tag.find('&', at)) != tag.npos;) {
      ++at;
      const std::string name(tag.substr(at, tag.find(';', at) - at));
      const bool built_in = name.starts_with('#') || name == "amp" || name == "lt" ||
                            name == "gt" || name == "quot" || name == "apos";
      if (!built_in) unknown_entity(name.c_str(), 0);
    }
  }

  void open(const char* qualified, const char** attributes) {
    reading_.check_nesting(++depth_);
    if (has_doctype_) check_entities_in_tag();
    const std::string_view element = without_prefix(qualified);
    if (depth_ == 1 && element != "graphml") {
      reject("not GraphML: the outermost element is {}", excerpt(element));
    }
    if (data_depth_ != 0) return open_in_data(element, attributes);
    if (element == "key") {
      const std::string_view name = attribute(attributes, "attr.name");
      if (!name.empty()) key_names_[std::string(attribute(attributes, "id"))] = name;
    } else if (element == "graph") {
      if (depth_ == 2 && std::exchange(seen_graph_, true)) {
        reject("a second graph starts here; keep one graph a file");
      }
    } else if (element == "node") {
      open_nodes_.push_back({nodes_.declare(required(attributes, element, "id")), depth_, {}});
    } else if (element == "edge") {
      const NodeId source = nodes_.mention(required(attributes, element, "source"));
      reading_.builder.add_edge(source, nodes_.mention(required(attributes, element, "target")));
    } else if (element == "hyperedge") {
      reject("a hyperedge has no meaning in a simple graph");
    } else if (element == "locator") {
      reject("<locator> points to a graph in another file, which is never fetched");
    } else if (element == "data" || element == "default") {
      data_depth_ = depth_;
      data_is_nodes_ = !open_nodes_.empty() && open_nodes_.back().depth + 1 == depth_;
      if (data_is_nodes_) {
        const std::string_view key = attribute(attributes, "key");
        const auto named = key_names_.find(key);
        capture(named == key_names_.end() ? key : named->second);
      }
    }
  }

  /// yEd keeps labels and places in elements of its own, with y growing downwards.
  void open_in_data(std::string_view element, const char** attributes) {
    if (!data_is_nodes_) return;
    if (element == "NodeLabel") capture("name");
    if (element != "Geometry") return;
    NodeAttributes& node = open_nodes_.back().attributes;
    node.set("x", attribute(attributes, "x"));
    if (const auto y = parse_real(attribute(attributes, "y"))) {
      node.set("y", fmt::format("{}", 0 - *y));
    }
  }

  void capture(std::string_view key) {
    if (!NodeAttributes::wanted(key)) return;
    captured_key_ = key;
    captured_depth_ = depth_;
    captured_.clear();
  }

  void characters(const char* text, int size) {
    if (depth_ == captured_depth_) captured_.append(text, static_cast<std::size_t>(size));
  }

  void close(const char*) {
    if (depth_ == captured_depth_) {
      const bool indented = depth_ != data_depth_;
      open_nodes_.back().attributes.set(captured_key_, indented ? trim(captured_) : captured_);
      captured_depth_ = 0;
    }
    if (depth_ == data_depth_) data_depth_ = 0;
    if (!open_nodes_.empty() && open_nodes_.back().depth == depth_) {
      open_nodes_.back().attributes.apply(reading_.builder, open_nodes_.back().node);
      open_nodes_.pop_back();
    }
    --depth_;
  }

  Reading& reading_;
  DeclaredNodes nodes_;
  // The text is already decoded, whatever its declaration says.
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_{XML_ParserCreate("UTF-8"),
                                                                  &XML_ParserFree};
  std::exception_ptr failure_;
  std::string_view document_;
  std::size_t skipped_lines_ = 0;
  bool has_doctype_ = false;
  std::map<std::string, std::string, std::less<>> key_names_;
  bool seen_graph_ = false;
  /// More than one where a node holds a graph, as yEd's groups do.
  std::vector<OpenNode> open_nodes_;
  std::size_t depth_ = 0;
  /// The depths of the open <data> and of the element whose text is kept; 0 for none.
  std::size_t data_depth_ = 0;
  std::size_t captured_depth_ = 0;
  bool data_is_nodes_ = false;
  std::string captured_key_;
  std::string captured_;
};

}  // namespace

void graphml(Reading& reading) {
  GraphmlReader(reading).read();
}

}  // namespace reknit::readers
