#include <fmt/format.h>

#include "base/text/markup.hpp"
#include "tools/chaos/verdict.hpp"

namespace reknit::chaos {

std::string to_junit(const Verdict& verdict) {
  const Findings& found = verdict.findings;
  const std::string title = escape_markup(verdict.title());
  std::string cases;
  unsigned skipped = 0;
  for (const std::string_view check : kChecks) {
    std::string body;
    if (verdict.status(check) == "failed") {
      body = fmt::format(R"(<failure type="{}" message="{}">{}</failure>)", check,
                         escape_markup(found.failure()->description),
                         escape_markup(to_scenario_file(verdict)));
    } else if (verdict.status(check) == "not-promised") {
      body = R"(<skipped message="no bound is promised for this algorithm and synchronizer"/>)";
      ++skipped;
    }
    cases += fmt::format("    <testcase classname=\"chaos.{}\" name=\"{}\">{}</testcase>\n", title,
                         check, body);
  }
  return fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?>
<testsuites>
  <testsuite name="chaos.{}" tests="{}" failures="{}" errors="0" skipped="{}" time="{:.3f}">
    <properties>
      <property name="seed" value="{}"/>
      <property name="schedules" value="{}"/>
    </properties>
{}    <system-out>{}</system-out>
  </testsuite>
</testsuites>
)",
                     title, kChecks.size(), found.failure() ? 1 : 0, skipped, found.seconds,
                     verdict.campaign.seed, found.schedules, cases,
                     escape_markup(to_text(verdict)));
}

}  // namespace reknit::chaos
