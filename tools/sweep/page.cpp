#include <fmt/format.h>

#include "base/text/markup.hpp"
#include "tools/sweep/findings.hpp"

namespace reknit::sweep {
namespace {

constexpr std::string_view kHead = R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { max-width: 920px; margin: 2rem auto; padding: 0 1rem; color: #222; background: #fff;
       font: 16px/1.5 Helvetica, Arial, sans-serif; }
h2 { margin-top: 2.5rem; }
.wide { overflow-x: auto; }
.failed { border-left: 4px solid #d55e00; padding-left: 0.75rem; }
summary { cursor: pointer; color: #0072b2; }
table { border-collapse: collapse; width: 100%; font-size: 14px; white-space: nowrap; }
th, td { padding: 0.2rem 0.6rem; border-bottom: 1px solid #e4e4e4; text-align: left; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
</style>
)";

std::string html_of(const Table& table) {
  std::string html = "<table>\n";
  for (const auto& row : table) {
    html += "<tr>";
    for (std::size_t i = 0; i < row.size(); ++i) {
      html += fmt::format("<{0}{1}>{2}</{0}>", &row == table.data() ? "th" : "td",
                          i < kWordColumns ? "" : " class=\"number\"", escape_markup(row[i]));
    }
    html += "</tr>\n";
  }
  return html + "</table>\n";
}

}  // namespace

std::string to_html(const Findings& findings) {
  std::string html = fmt::format(
      "{0}<title>{1}</title>\n<h1>{1}</h1>\n<p>Measured by <code>reknit sweep</code> with {2}. "
      "Error bars and ranges are 95% confidence intervals of the mean, over the seeds. In the "
      "tables, the radius is the largest seen.</p>\n",
      kHead, escape_markup(findings.plan.title), describe_seeds(findings.method));
  const std::vector<std::string> failures = failures_of(findings);
  if (failures.empty()) html += "<p>Every episode healed, and no guarantee was broken.</p>\n";
  for (const std::string& line : failures) {
    html += fmt::format("<p class=\"failed\"><b>Failed:</b> {}</p>\n", escape_markup(line));
  }
  for (const Figure& figure : findings.plan.figures) {
    html += fmt::format(
        "<h2 id=\"{}\">{}</h2>\n<p>{}</p>\n<div class=\"wide\">{}</div>\n"
        "<details{}><summary>Table</summary><div class=\"wide\">{}</div></details>\n",
        figure.name, escape_markup(figure.title), escape_markup(figure.caption),
        to_svg(findings, figure), findings.plan.figures.size() == 1 ? " open" : "",
        html_of(table_of(findings, figure.name)));
  }
  return html + "</html>\n";
}

}  // namespace reknit::sweep
