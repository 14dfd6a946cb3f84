/* global Chart, MARKS, byId, element, figure, fill */
/* exported Trend, showEpisodes, showNotes */
"use strict";

const MOST_POINTS = 400;

/** The chart of undecided and uncontent objects, over the rounds in which something happened. */
class Trend {
  constructor() {
    const series = (label) => ({
      label,
      data: [],
      fill: true,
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
    Chart.defaults.font.family = "system-ui, sans-serif";
    this.chart = new Chart(byId("trend"), {
      type: "line",
      data: {labels: [], datasets: [series("uncontent"), series("undecided")]},
      plugins: [cursor],
      options: {
        animation: false,
        maintainAspectRatio: false,
        interaction: {mode: "index", intersect: false},
        elements: {point: {radius: 0}, line: {borderWidth: 2}},
        plugins: {legend: {display: false}},
        scales: {
          x: {grid: {display: false}, ticks: {maxTicksLimit: 6, maxRotation: 0}},
          y: {beginAtZero: true, suggestedMax: 4, ticks: {precision: 0, maxTicksLimit: 4}},
        },
      },
    });
  }

  /** Samples have `round`, `undecided` and `uncontent`. `cursor` is an index into them. */
  show(samples, cursor) {
    const stride = Math.ceil(samples.length / MOST_POINTS);
    const shown = samples.filter((_, at) => at % stride === 0 || at === samples.length - 1);
    this.cursor = cursor === undefined ? undefined : Math.ceil(cursor / stride);
    this.chart.data.labels = shown.map((sample) => sample.round);
    for (const dataset of this.chart.data.datasets) {
      dataset.data = shown.map((sample) => sample[dataset.label]);
    }
    this.chart.update();
  }
}

/** Each episode has its number in `episode`. With `onPick`, that number is a button. */
function showEpisodes(episodes, onPick) {
  byId("no-episodes").hidden = episodes.length > 0;
  byId("episodes").parentElement.hidden = episodes.length === 0;
  const columns =
      ["episode", "faulty_nodes", "recovery_rounds", "changed", "radius", "radius_bound", "healed"];
  fill(byId("episodes"), episodes.map((episode) => columns.map((key) => episode[key])),
       (rows) => rows.map(([number, k, rounds, changed, radius, bound, healed]) => {
         const cells = [
           [onPick ? element("button", {className: "link"}, number) : number],
           [figure(k)],
           [figure(rounds) + (healed ? "" : "…")],
           [figure(changed)],
           [radius, element("small", {}, bound === null ? "" : ` < ${bound}`)],
         ];
         const row = element("tr", {className: healed ? "" : "open"});
         row.append(...cells.map((content) => element("td", {}, ...content)));
         if (onPick) row.onclick = () => onPick(number);
         return row;
       }));
}

/** The run's broken guarantees, after any other notes. */
function showNotes(run, notes = []) {
  const broken = run.violations.map(({round, description}) =>
                                        `Broken guarantee in round ${round}: ${description}`);
  fill(byId("notes"), [...notes, ...broken],
       (lines) => lines.map((line) => element("li", {}, line)));
}
