/* global ExecutionTable, Network, NetworkView, Palette, PlanPanel, Trend */
/* global byId, counted, describeRun, element, figure, showEpisodes, showNotes, showVerdict */
/* global showCounts, showNarration, showTraceCharts */
"use strict";

const SHOWN_EPISODES = 2000;
const SHOWN_MOVES = 8;

/** Plays the frames of a report: one for each round in which something changed. */
class Playback {
  constructor({summary, frames}) {
    Object.assign(this, {summary, frames, palette: new Palette(summary), network: new Network()});
    this.at = -1;
    this.palette.showsMoves = true;
    this.view = new NetworkView(this.network, (node) => this.view.select(node ? node.id : null),
                                (node) => this.seekMoveOf(node));
    this.table = new ExecutionTable(frames, (at) => this.seek(at));
    this.trend = new Trend();
    this.planPanel = new PlanPanel((node) => {
      this.view.reveal(node);
      this.view.select(node.id);
    });
    this.timer = null;

    const slider = Object.assign(byId("position"), {max: frames.length - 1});
    slider.oninput = () => this.seek(Number(slider.value));
    byId("play").onclick = () => this.setPlaying(this.timer === null);
    byId("back").onclick = () => this.seek(this.at - 1);
    byId("forward").onclick = () => this.seek(this.at + 1);
    document.addEventListener("keydown", ({key, target}) => {
      const by = {ArrowLeft: -1, ArrowRight: 1}[key];
      if (by && !target.matches("input, select")) this.seek(this.at + by);
    });
    // The first frame has every node, so that is the one to lay out.
    this.show(0);
    if (this.network.protocol) byId("speed").value = "2";
    this.show(summary.opening_frame ?? frames.length - 1);
  }

  /** A report has one execution only, so a click on a rule goes on until its node has moved. */
  seekMoveOf(node) {
    const moves = (frame, at) => at > this.at && frame.moved?.some(([id]) => id === node.id);
    const next = this.frames.findIndex(moves);
    if (next >= 0)
      this.seek(next);
    else
      showNarration(this.network, `${Network.nameOf(node)} does not move again in this run.`);
  }

  /** What leads from this frame to the next, in words. */
  describeNext() {
    // A token arrives in a round that is no step, and so in a frame with the same step number.
    const next = this.frames.find((frame, at) => at > this.at &&
                                      (frame.after_fault || frame.step !== this.network.step));
    if (!next) return "The run ends here.";
    if (next.after_fault) return "Next: a fault";
    const moves =
        (next.moved ??
         []).map(([id, rule]) => `${Network.nameOf(this.network.nodes.get(id))} (${rule})`);
    const more =
        moves.length > SHOWN_MOVES ? ` and ${figure(moves.length - SHOWN_MOVES)} more` : "";
    return moves.length > 0 ? `Next to move: ${moves.slice(0, SHOWN_MOVES).join(", ")}${more}` : "";
  }

  seekEpisode(number) {
    const first = this.frames.findIndex((frame) => frame.episode >= number);
    this.seek(first < 0 ? this.frames.length - 1 : first);
  }

  seek(at) {
    this.setPlaying(false);
    this.show(Math.max(0, Math.min(at, this.frames.length - 1)));
  }

  setPlaying(playing) {
    clearTimeout(this.timer);
    this.timer = null;
    byId("play").textContent = playing ? "Pause" : "Play";
    if (!playing) return;
    const last = this.frames.length - 1;
    if (this.at === last) this.show(0);
    const rest = this.frames[this.at].legal ? 5 : 1;
    this.timer = setTimeout(() => {
      this.show(this.at + 1);
      this.setPlaying(this.at < last);
    }, (rest * 1000) / Number(byId("speed").value));
  }

  show(at) {
    if (at < this.at) {
      this.network.clear();
      this.at = -1;
    }
    while (this.at < at) this.network.apply(this.frames[++this.at]);
    this.view.update(this.palette);

    const frame = this.frames[at];
    byId("position").value = at;
    showCounts(frame, this.network);
    showNarration(this.network, this.describeNext());
    this.table.show(at, this.network);
    this.planPanel.show(this.network, this.palette, this.frames, frame.round);
    const stage = frame.episode === 0 ? "start-up" : `episode ${frame.episode}`;
    byId("stage").textContent = `${stage}: ${frame.legal ? "legal" : "not legal"}`;
    // The header speaks of the picture under it, which is the run's result only at the end.
    const state = frame.legal ? "legal" : frame.episode === 0 ? "starting" : "healing";
    const time =
        this.network.protocol ? `step ${figure(frame.step)}` : `round ${figure(frame.round)}`;
    if (at === this.frames.length - 1)
      showVerdict(...verdictOn(this.summary));
    else
      showVerdict(`${time}: ${state}`, frame.legal ? "good" : "busy");
    const samples = this.samplesOf(frame.episode);
    this.trend.show(samples, Math.min(frame.round, samples[samples.length - 1].round));
    for (const row of byId("episodes").rows) {
      row.classList.toggle(
          "current", row.sectionRowIndex + this.summary.earlier_episodes + 1 === frame.episode);
    }
  }

  /** The frames from the round before an episode until it has healed. */
  samplesOf(episode) {
    const frames = this.frames.filter((frame) => frame.episode === episode);
    const before = {round: frames[0].round - 1, undecided: 0, uncontent: 0, legal: true};
    const end = frames.findIndex((frame) => frame.legal) + 1 || frames.length;
    return (episode > 0 ? [before] : []).concat(frames.slice(0, end));
  }
}

/** The verdict's text and its mood. */
function verdictOn(summary) {
  if (!summary.legal) return ["not legal", "bad"];
  return summary.violations.length > 0 ? ["guarantee broken", "bad"] : ["legal", "good"];
}

function showSummary(summary) {
  describeRun(summary, summary.graph_name);
  const omitted = summary.episodes.length > SHOWN_EPISODES;
  showNotes(summary, [
    ...summary.notes, ...(omitted ? [`The table has the first ${SHOWN_EPISODES} episodes.`] : [])
  ]);
  const episodes =
      summary.episodes.slice(0, SHOWN_EPISODES)
          .map((episode, at) => ({...episode, episode: summary.earlier_episodes + at + 1}));
  showEpisodes(episodes, (number) => playback.seekEpisode(number));
  const {trace} = summary;
  byId("trace-charts").hidden = !trace || summary.timeline.length === 0;
  if (!byId("trace-charts").hidden) showTraceCharts(trace, summary.timeline);
  const facts = {
    Verdict: verdictOn(summary)[0],
    ...(trace && {
      "Time steps": `${figure(trace.steps)}, of which ${figure(trace.legal_steps)} ended legal`,
      "Ignored rows": figure(trace.ignored_rows),
    }),
    ...(summary.palette && {
      Values: `${figure(summary.colors_used)} used, ${counted(summary.off, "node")} off` +
          ("interference" in summary ? "" : `, ${counted(summary.conflicts, "conflict")}`),
    }),
    Rounds: `${figure(summary.rounds)}, in ${summary.round_seconds.toFixed(3)} s`,
    "First legal": summary.startup_rounds === null ?
        "never" :
        `after ${counted(summary.startup_rounds, "round")}`,
    Messages: `${figure(summary.messages)} of ${counted(summary.message_bound_bits, "bit")}`,
    Seed: summary.seed,
    Digest: summary.digest,
  };
  for (const [name, value] of Object.entries(facts)) {
    byId("totals").append(element("dt", {}, name), element("dd", {}, value));
  }
}

const run = JSON.parse(byId("data").textContent);
showSummary(run.summary);
const playback = new Playback(run);
