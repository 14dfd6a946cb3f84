/* global Chart, MARKS, byId, counted, element, figure, fill */
/* exported Trend, showCounts, showEpisodes, showNarration, showNotes, stepChart */
"use strict";

const MOST_POINTS = 400;
const MOST_CONFLICTS = 64;

/** Lines whose values hold until the next point. All but `canvas` is as Chart.js takes it. */
function stepChart(canvas, {datasets, callbacks, x, y, plugins}) {
  Chart.defaults.font.family = "system-ui, sans-serif";
  return new Chart(canvas, {
    type: "line",
    data: {datasets: datasets.map((dataset) => ({...dataset, stepped: true}))},
    plugins,
    options: {
      animation: false,
      maintainAspectRatio: false,
      interaction: {mode: "index", intersect: false},
      plugins: {legend: {display: false}, tooltip: {callbacks}},
      scales: {x: {type: "linear", bounds: "data", grid: {display: false}, ...x}, y},
    },
  });
}

/** A chart of some figures, by round. */
class Trend {
  /** Without `write`, which turns a figure into text, the figures are counts. */
  constructor(canvas = "trend", labels = ["uncontent", "undecided"], write = null) {
    const series = (label) => ({
      label,
      fill: true,
      pointRadius: 0,
      borderWidth: 2,
      borderColor: MARKS[label],
      backgroundColor: MARKS[label] + "38",
    });
    const cursor = {
      id: "cursor",
      afterDraw: ({ctx, scales, chartArea}) => {
        if (this.cursor === undefined) return;
        ctx.fillStyle = MARKS.selected;
        ctx.fillRect(scales.x.getPixelForValue(this.cursor) - 1, chartArea.top, 2,
                     chartArea.height);
      },
    };
    this.chart = stepChart(byId(canvas), {
      datasets: labels.map(series),
      plugins: [cursor],
      callbacks: {
        title: ([point]) => `round ${figure(point.parsed.x)}`,
        label: ({dataset, parsed}) => `${dataset.label}: ${(write ?? figure)(parsed.y)}`,
      },
      x: {ticks: {precision: 0, maxTicksLimit: 6, maxRotation: 0}},
      y: write ? {beginAtZero: true, ticks: {maxTicksLimit: 3, callback: write}} :
                 {beginAtZero: true, suggestedMax: 4, ticks: {precision: 0, maxTicksLimit: 4}},
    });
  }

  /** Samples have `round`, `legal` and a figure for each label. `cursor` is a round. */
  show(samples, cursor) {
    const stride = Math.ceil(samples.length / MOST_POINTS);
    const isTurn = (at) => samples[at].legal || samples[at - 1].legal || at === samples.length - 1;
    const shown = samples.filter((_, at) => at % stride === 0 || isTurn(at));
    this.cursor = cursor;
    for (const dataset of this.chart.data.datasets) {
      dataset.data = shown.map((sample) => ({x: sample.round, y: sample[dataset.label]}));
    }
    this.chart.update();
  }
}

/** Each episode has its number in `episode`. With `onPick`, that number is a button. */
function showEpisodes(episodes, onPick) {
  const table = byId("episodes").parentElement;
  byId("no-episodes").hidden = episodes.length > 0;
  table.hidden = episodes.length === 0;
  table.classList.toggle("plain", !episodes.some((one) => "steps" in one));
  table.classList.toggle("local", episodes.some((one) => "frames" in one));
  const row = ({episode, healed, simulated_seconds: seconds, radius_bound: bound, ...counts}) => {
    const simulated = seconds !== undefined;  // No bound is proved for local rounds.
    const cells = [
      [onPick ? element("button", {className: "link"}, episode) : episode],
      [figure(counts.faulty_nodes)],
      [figure(counts.recovery_rounds) + (healed ? "" : "…")],
      ...(simulated ? [[figure(Math.round(10000 * seconds) / 10)]] : []),
      ...["frames", "steps", "moves", "changed"]
          .filter((key) => key in counts)
          .map((key) => [figure(counts[key])]),
      [counts.radius, element("small", {}, bound === null || simulated ? "" : ` < ${bound}`)],
    ];
    return element("tr", {className: healed ? "" : "open", onclick: () => onPick?.(episode)},
                   ...cells.map((content) => element("td", {}, ...content)));
  };
  fill(byId("episodes"), episodes, () => episodes.map(row));
}

/** Shows the counts of a status or a frame, with those of guarded rules. */
function showCounts({steps, moves, ...run}, {enabled, partial}) {
  for (const key of ["round", "undecided", "uncontent"]) byId(key).textContent = figure(run[key]);
  byId("effort").hidden = steps === undefined;
  if (steps === undefined) return;
  const counts = [`In all: ${counted(steps, "step")}`, counted(moves, "move")];
  if (!partial) counts.push(`${figure(enabled.length)} enabled`);
  byId("effort").textContent = counts.join(" · ");
}

/** The line above a protocol's picture: the step, as `explore` numbers it, and then `rest`. */
function showNarration({protocol, step, legal, episode}, rest) {
  byId("narration").hidden = !protocol;
  if (!protocol) return;
  const since = episode === 0 ? "the start" : "the last fault";
  const state = legal ? "legitimate" : "not legitimate";
  byId("narration")
      .replaceChildren(element("b", {id: "step-number"}, `Step ${figure(step)}`),
                       element("span", {className: "quiet"}, `since ${since}`),
                       element("b", {className: legal ? "good" : "bad"}, state),
                       element("span", {}, rest));
}

/** The run's pinned conflicts and broken guarantees, after any other notes. */
function showNotes(run, notes = []) {
  const stuck =
      (run.pinned_conflicts ?? [])
          .slice(0, MOST_CONFLICTS)
          .map(({nodes: [one, other], value}) =>
                   `${one} and ${other} are both pinned to ${value}: a conflict that cannot heal.`);
  const broken = run.violations.map(({round, description}) =>
                                        `Broken guarantee in round ${round}: ${description}`);
  fill(byId("notes"), [...notes, ...stuck, ...broken],
       (lines) => lines.map((line) => element("li", {}, line)));
}
