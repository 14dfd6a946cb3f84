#include "tools/ui/page/assets.hpp"

#include <stdexcept>

extern "C" const char reknit_assets[];

namespace reknit {
namespace {

std::string_view required_asset(std::string_view name) {
  if (const auto asset = find_asset(name)) return *asset;
  throw std::logic_error(std::string(name) + " is not built in");
}

/// Replaces each `<before>NAME<after>` with that asset, in an element `tag`.
void write_in(std::string& page, std::string_view before, std::string_view after,
              const std::string& tag) {
  for (std::size_t at = page.find(before); at != std::string::npos; at = page.find(before, at)) {
    const std::size_t name = at + before.size();
    const std::size_t end = page.find(after, name);
    std::string element = "<" + tag + ">\n";
    element.append(required_asset(page.substr(name, end - name))).append("\n</" + tag + ">");
    page.replace(at, end + after.size() - at, element);
    at += element.size();
  }
}

}  // namespace

std::optional<std::string_view> find_asset(std::string_view name) {
  for (const char* at = reknit_assets; *at != '\0';) {
    const std::string_view key = at;
    const std::string_view content = at + key.size() + 1;
    if (key == name) return content;
    at += key.size() + content.size() + 2;
  }
  return std::nullopt;
}

std::string_view media_type_of(std::string_view name) {
  if (name.ends_with(".html")) return "text/html; charset=utf-8";
  if (name.ends_with(".css")) return "text/css; charset=utf-8";
  if (name.ends_with(".js")) return "text/javascript; charset=utf-8";
  return "text/plain; charset=utf-8";
}

std::string self_contained(std::string_view page, std::string_view json) {
  // JSON has '<' only inside strings, where its escape means the same and ends no element.
  std::string data;
  for (const char letter : json) letter == '<' ? data += "\\u003c" : data += letter;

  constexpr std::string_view kData = R"(<script id="data" type="application/json">)";
  std::string text(required_asset(page));
  write_in(text, R"(<link rel="stylesheet" href="ui/)", R"(">)", "style");
  write_in(text, R"(<script src="ui/)", R"("></script>)", "script");
  return text.insert(text.find(kData) + kData.size(), data);
}

}  // namespace reknit
