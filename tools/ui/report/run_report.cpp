#include "tools/ui/report/run_report.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <ostream>
#include <utility>

#include "base/atomic_file.hpp"
#include "base/errors.hpp"
#include "coordinator/results/summary_json.hpp"
#include "tools/ui/page/assets.hpp"

namespace reknit {
namespace {

constexpr std::size_t kMaxPlaybackBytes = 24 << 20;
constexpr std::uint64_t kMaxWork = 400'000'000;

Json timeline_of(const TraceFigures& trace) {
  Json points = Json::array();
  for (const auto& [time, links, retunes, service] : trace.timeline) {
    points.push_back({{"time", time},
                      {"links", links},
                      {"retunes", retunes},
                      {"availability", service.availability()}});
  }
  return points;
}

}  // namespace

RunReport::RunReport(Session& session, std::string graph_name)
    : session_(session), graph_name_(std::move(graph_name)) {
  if (!session.setup().graph_name.empty()) graph_name_ = session.setup().graph_name;
  steps_ = steps_at_fault_ = steps_so_far();
  add_frame();
}

void RunReport::add_frame() {
  Scene scene(session_, history_);
  if (history_.after_fault) frame_of_fault_ = frame_count_;
  frames_ += (frame_count_++ > 0 ? "," : "") + scene.patch(scene_, session_, history_);
  work_ += scene.size();
  scene_ = std::move(scene);
  was_legal_ = session_.legal();
  last_frame_round_ = session_.round();
}

std::uint64_t RunReport::steps_so_far() const {
  const std::optional<Effort> effort = session_.observer().effort();
  return effort ? effort->steps : session_.round();
}

void RunReport::update_history(const Crossing& crossing) {
  const Observer& observer = session_.observer();
  history_.after_fault = !std::ranges::all_of(crossing.faults, &Fault::is_bookkeeping);
  if (history_.after_fault) {
    if (was_legal_) history_.changed.clear();
    steps_at_fault_ = observer.effort() ? steps_ : crossing.round;
    is_dictated_ = false;
  }
  if (!observer.manipulated().empty()) {
    for (const OutputChange& change : crossing.changes) history_.changed.insert(change.node);
  }
  for (const Fault& fault : crossing.faults) {
    if (fault.kind != Fault::Kind::kMove) continue;
    is_dictated_ = true;
    for (const auto& [node, kind, value] : fault.dictated()) {
      if (static_cast<Decisions::Kind>(kind) == Decisions::Kind::kRule)
        dictated_rules_[node] = value;
    }
  }

  history_.moves.clear();
  const std::uint64_t steps_before = std::exchange(steps_, steps_so_far());
  if (steps_ != steps_before && observer.effort()) {
    const auto rules = session_.instance().rules()->all_rules();
    for (const NodeId node : observer.configuration().watch()->movers()) {
      const NodeDetail* before = scene_.detail_of(node);
      if (before == nullptr) continue;
      const auto dictated = dictated_rules_.find(node);
      const bool named = dictated != dictated_rules_.end() && dictated->second < rules.size();
      history_.moves.emplace_back(node, named
                                            ? rules[dictated->second].name
                                            : fmt::format("{}", fmt::join(before->rules, " or ")));
    }
  }
  if (!crossing.edits_only) dictated_rules_.clear();
  history_.step = steps_ - steps_at_fault_;
}

void RunReport::on_crossing(const Crossing& crossing) {
  update_history(crossing);
  const auto is_move = [](const Fault& fault) { return fault.kind == Fault::Kind::kMove; };
  if (std::ranges::all_of(crossing.faults, is_move) && crossing.changes.empty() &&
      history_.moves.empty() && session_.legal() == was_legal_) {
    return;
  }
  const auto has_used = [&](unsigned part) {
    return frames_.size() > kMaxPlaybackBytes / part || work_ > kMaxWork / part;
  };
  if (!session_.observer().startup_rounds() && has_used(2)) {
    startup_cut_ = true;  // The episodes are what people come to see.
  } else if (has_used(1)) {
    cut_at_ = cut_at_.value_or(crossing.round);
  } else {
    add_frame();
  }
}

void RunReport::write(const std::filesystem::path& path, const Summary& summary,
                      const std::vector<std::string>& notes) const {
  Json about = to_json(summary);
  about["seed"] = std::to_string(summary.setup.seed);  // JavaScript would round a large one.
  about["outputs_on"] = session_.topology().labels() == Labels::kNodes ? "nodes" : "edges";
  about["graph_name"] = graph_name_;
  about["notes"] = notes;
  about["earlier_episodes"] = summary.earlier_episodes;
  if (summary.trace) about["timeline"] = timeline_of(*summary.trace);
  if (summary.earlier_episodes > 0) {
    about["notes"].push_back("The table has the last " +
                             counted(summary.episodes.size(), "episode") + ".");
  }
  if (startup_cut_) about["notes"].push_back("The playback leaves out a part of the start-up.");
  if (cut_at_) {
    about["notes"].push_back("The playback is full at round " + std::to_string(*cut_at_) +
                             ", and jumps from there to the end.");
  }
  if (is_dictated_ && !cut_at_) about["opening_frame"] = frame_of_fault_;
  std::string last_frame;
  if (cut_at_ || startup_cut_ || last_frame_round_ != session_.round() ||
      was_legal_ != session_.legal()) {
    const SceneHistory history{history_.changed, history_.step};
    last_frame = "," + Scene(session_, history).patch(scene_, session_, history);
  }
  const std::string data =
      "{\"summary\":" + dump(about) + ",\"frames\":[" + frames_ + last_frame + "]}";
  write_atomically(path, [&](std::ostream& out) { out << self_contained("report.html", data); });
}

void check_report_path(const std::filesystem::path& path) {
  std::error_code ignored;
  if (path.extension() != ".html" && path.extension() != ".htm" &&
      !std::filesystem::is_other(path, ignored)) {
    throw InputError("--report writes a web page: give " + path.string() + " the extension .html");
  }
  require_writable(path);
}

}  // namespace reknit
