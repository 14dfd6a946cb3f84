#include <fmt/format.h>

#include "base/text/markup.hpp"
#include "tools/chaos/verdict.hpp"

namespace reknit::chaos {

std::string to_junit(const Verdict& verdict) {
  const Findings& found = verdict.findings;
  const std::string title = escape_markup(verdict.title());
  std::string cases;
  unsigned skipped = 0;
  for (std::size_t i = 0; i < kCheckNames.size(); ++i) {
    const Verdict::Status status = verdict.status(static_cast<Check>(i));
    std::string body;
    if (status == Verdict::Status::kFailed) {
      body = fmt::format(R"(<failure type="{}" message="{}">{}</failure>)", kCheckNames[i],
                         escape_markup(found.failure()->description),
                         escape_markup(to_scenario_file(verdict)));
    } else if (status == Verdict::Status::kNotPromised) {
      body = R"(<skipped message="no bound is promised for this algorithm and synchronizer"/>)";
      ++skipped;
    }
    cases += fmt::format("    <testcase classname=\"chaos.{}\" name=\"{}\">{}</testcase>\n", title,
                         kCheckNames[i], body);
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
                     title, kCheckNames.size(), found.failure() ? 1 : 0, skipped, found.seconds,
                     verdict.campaign.seed, found.schedules, cases,
                     escape_markup(to_text(verdict)));
}

}  // namespace reknit::chaos
