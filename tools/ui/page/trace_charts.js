/* global byId, element, figure, percent, stepChart */
/* exported showTraceCharts */
"use strict";

const TRACE_SERIES = [
  {key: "links", title: "Links", color: "#332288", show: figure, y: {beginAtZero: true}},
  {key: "retunes", title: "Retunes so far", color: "#aa4499", show: figure, y: {beginAtZero: true}},
  {key: "availability", title: "Availability", color: "#117733", show: percent, y: {max: 1}},
];

/** One chart for each series of a trace's timeline, over the time since its first row. */
function showTraceCharts(trace, timeline) {
  const compact = new Intl.NumberFormat("en-US", {notation: "compact"});
  const points = [...timeline, {...timeline[timeline.length - 1], time: trace.time}];
  for (const {key, title, color, show, y} of TRACE_SERIES) {
    const canvas = element("canvas", {id: `trace-${key}`, role: "img", ariaLabel: title});
    const total = key in trace ? show(trace[key]) : `${figure(trace.link_changes)} changes`;
    byId("trace-charts")
        .append(element("h3", {}, title, element("small", {}, total)),
                element("div", {className: "chart low"}, canvas));
    const data = points.map((point) => ({x: point.time - trace.first_time, y: point[key]}));
    const pointRadius = trace.time > trace.first_time ? 0 : 3;
    stepChart(canvas, {
      datasets: [{data, borderColor: color, borderWidth: 1.5, pointRadius, clip: false}],
      callbacks: {
        title: ([point]) => `time ${figure(points[point.dataIndex].time)}`,
        label: (point) => show(point.parsed.y),
      },
      x: {min: 0, ticks: {maxTicksLimit: 5, maxRotation: 0, callback: compact.format}},
      y: {
        ...y,
        afterFit: (scale) => (scale.width = 56),
        ticks: {maxTicksLimit: 3, precision: show === figure ? 0 : 4, callback: show},
      },
    });
  }
}
