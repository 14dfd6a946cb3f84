/* global d3 */
/* exported Layout, boundsOf, distancesFrom */
"use strict";

const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
const PIVOTS = 24;
/** Forces take too long beyond this many nodes. */
const MOST_NODES_FOR_FORCES = 6000;
const MOST_NODES_TO_FIT_IN = 50;

/**
 * Gives nodes an x and a y, with y growing downwards and neighbours about one unit apart. A node
 * keeps its place while the network changes around it, and gets it back when it returns.
 */
class Layout {
  constructor() {
    this.places = new Map();
    this.project = null;
    this.partial = false;
  }

  /** Returns whether everything has moved. */
  update(network) {
    const nodes = [...network.nodes.values()];
    const strangers = nodes.filter((node) => !this.places.has(node.id));
    const afresh = strangers.length > Math.min(this.places.size, Math.max(8, nodes.length / 4)) ||
        network.partial !== this.partial;
    this.partial = network.partial;
    if (afresh) {
      this.places.clear();
      // The areas around faults may be far apart, so those are set side by side.
      const mapped =
          !network.partial && nodes.filter((node) => node.given).length > nodes.length / 2;
      this.project = mapped ? projectionFor(network) : null;
      if (!mapped)
        (network.edges.size > 0 ? arrange : scatter)(nodes).forEach((node) => this.remember(node));
    }
    const homeless = [];
    for (const node of nodes) {
      const place =
          this.places.get(node.id) || (this.project && node.given && this.project(node.given));
      if (place)
        this.remember(Object.assign(node, place));
      else
        homeless.push(node);
    }
    this.settle(homeless, nodes);
    return afresh;
  }

  remember({id, x, y}) {
    this.places.set(id, {x, y});
  }

  /** Puts each node among its neighbours, or below the picture if none of them has a place. */
  settle(homeless, nodes) {
    if (homeless.length === 0) return;
    const isPlaced = (node) => this.places.has(node.id);
    const box = boundsOf(nodes.filter(isPlaced));
    const waiting = new Set(homeless);
    const queue = homeless.filter((node) => [...node.neighbors].some(isPlaced));
    while (waiting.size > 0) {
      const node = queue.pop() || waiting.values().next().value;
      if (!waiting.delete(node)) continue;
      const around = [...node.neighbors].filter(isPlaced);
      node.x = box.left + ((node.id * 0.618) % 1) * box.width;
      node.y = box.top + box.height + 1;
      if (around.length > 0) {
        const rivals = homeless.length <= MOST_NODES_TO_FIT_IN ? nodes.filter(isPlaced) : [];
        Object.assign(node, freeSpotNear(around, rivals, node.id));
      }
      this.remember(node);
      node.neighbors.forEach((other) => waiting.has(other) && queue.push(other));
    }
  }
}

/** Of a few spots around the middle of `around`, the one farthest from all `rivals`. */
function freeSpotNear(around, rivals, turn) {
  const [x, y] = ["x", "y"].map((axis) => d3.mean(around, (other) => other[axis]));
  const close = rivals.filter((other) => Math.hypot(other.x - x, other.y - y) < 2);
  const spots = d3.range(turn, turn + 13).map((step) => {
    const spot = {
      x: x + 0.7 * Math.cos(step * GOLDEN_ANGLE),
      y: y + 0.7 * Math.sin(step * GOLDEN_ANGLE)
    };
    return {spot, room: d3.min(close, (other) => Math.hypot(other.x - spot.x, other.y - spot.y))};
  });
  return spots.reduce((best, next) => (next.room > best.room ? next : best)).spot;
}

function boundsOf(points) {
  const [left = 0, right = 0] = d3.extent(points, (point) => point.x);
  const [top = 0, bottom = 0] = d3.extent(points, (point) => point.y);
  return {left, top, width: right - left, height: bottom - top};
}

/** Maps the positions that a graph comes with. */
function projectionFor(network) {
  const given = [...network.nodes.values()].map((node) => node.given).filter(Boolean);
  const {left, top, width, height} = boundsOf(given);
  // A map is narrowed by its latitude. A plan or a grid, which starts near zero, is not.
  const latitude = top + height / 2;
  const isMap = !network.grid && left >= -180 && left + width <= 180 &&
      Math.abs(latitude) + height / 2 <= 90 && Math.abs(latitude) > 0.75 * height;
  const narrowing = isMap ? Math.cos((latitude * Math.PI) / 180) : 1;

  const lengths = [...network.edges.values()]
                      .filter(({from, to}) => from.given && to.given)
                      .map(({from, to}) => Math.hypot((from.given.x - to.given.x) * narrowing,
                                                      from.given.y - to.given.y));
  const even = Math.sqrt((width * narrowing * height) / given.length);
  const median = d3.median(lengths.filter((length) => length > 0));
  const unit = network.grid ? 1 : Math.min(median || Infinity, 0.7 * even || Infinity);
  if (!Number.isFinite(unit)) return null;
  return ({x, y}) => ({x: ((x - left) * narrowing) / unit, y: (top - y) / unit});
}

/** The distance of every node that `start` can reach. */
function distancesFrom(start) {
  const distances = new Map([[start, 0]]);
  for (const [node, distance] of distances) {
    for (const other of node.neighbors) {
      if (!distances.has(other)) distances.set(other, distance + 1);
    }
  }
  return distances;
}

/** For nodes whose links are yet to come. In rows, a link would run through other nodes. */
function scatter(nodes) {
  return nodes.map((node, at) => Object.assign(node, {
    x: Math.sqrt(at + 0.5) * Math.cos(at * GOLDEN_ANGLE),
    y: 0.7 * Math.sqrt(at + 0.5) * Math.sin(at * GOLDEN_ANGLE),
  }));
}

/** Lays out each connected part by itself, and sets the parts in rows. */
function arrange(nodes) {
  const parts = [];
  const left = new Set(nodes);
  for (const node of left) {
    const members = [...distancesFrom(node).keys()];
    members.forEach((member) => left.delete(member));
    unfold(members);
    if (members.length > 2 && members.length <= MOST_NODES_FOR_FORCES) relax(members, nodes.length);
    parts.push({members, ...boundsOf(members)});
  }
  parts.sort((one, other) => other.height - one.height);
  const area = d3.sum(parts, (part) => (part.width + 1.5) * (part.height + 1.5));
  const rowWidth = Math.sqrt(1.8 * area);
  let [x, y, rowHeight] = [0, 0, 0];
  for (const part of parts) {
    if (x > 0 && x + part.width > rowWidth) [x, y, rowHeight] = [0, y + rowHeight, 0];
    for (const node of part.members) {
      node.x += x - part.left;
      node.y += y - part.top;
    }
    x += part.width + 1.5;
    rowHeight = Math.max(rowHeight, part.height + 1.5);
  }
  return nodes;
}

/** Pivot MDS: the two main axes of the squared distances from a few far-apart nodes. */
function unfold(nodes) {
  const columns = [];
  const nearest = nodes.map(() => Infinity);
  for (let pivot = nodes.length - 1; columns.length < Math.min(PIVOTS, nodes.length);) {
    const distances = distancesFrom(nodes[pivot]);
    const column = nodes.map((node) => distances.get(node) ** 2);
    column.forEach((square, at) => (nearest[at] = Math.min(nearest[at], square)));
    pivot = nearest.indexOf(d3.max(nearest));
    const mean = d3.mean(column);
    columns.push(column.map((square) => square - mean));
  }
  nodes.forEach((_, at) => {
    const mean = d3.mean(columns, (column) => column[at]);
    columns.forEach((column) => (column[at] -= mean));
  });

  const dot = (one, other) => one.reduce((sum, value, at) => sum + value * other[at], 0);
  const products = columns.map((one) => columns.map((other) => dot(one, other)));
  let earlier = columns.map(() => 0);
  for (const axis of ["x", "y"]) {
    let vector = columns.map((_, at) => Math.sin(at * at + axis.charCodeAt(0)));
    for (let pass = 0; pass < 60; pass++) {
      const next = products.map((row) => dot(row, vector));
      const overlap = dot(next, earlier);
      next.forEach((_, at) => (next[at] -= overlap * earlier[at]));
      const length = Math.sqrt(dot(next, next));
      vector = next.map((value) => (length > 1e-6 ? value / length : 0));
    }
    earlier = vector;
    nodes.forEach((node, at) =>
                      (node[axis] = d3.sum(columns, (column, i) => column[at] * vector[i])));
  }
  normalize(nodes);
  // Nodes with the same distances, such as the leaves of a star, would lie on each other.
  const crowds = new Map();
  for (const node of nodes) {
    const spot = `${Math.round(node.x * 4)} ${Math.round(node.y * 4)}`;
    const rank = crowds.get(spot) || 0;
    crowds.set(spot, rank + 1);
    node.x += 0.4 * Math.sqrt(rank) * Math.cos(rank * GOLDEN_ANGLE);
    node.y += 0.4 * Math.sqrt(rank) * Math.sin(rank * GOLDEN_ANGLE);
  }
}

function linksOf(nodes) {
  return nodes.flatMap((source) => [...source.neighbors]
                                       .filter((target) => source.id < target.id)
                                       .map((target) => ({source, target})));
}

/** Scales to a mean edge of one, or more where that would leave the nodes no room. */
function normalize(nodes) {
  const mean = d3.mean(linksOf(nodes),
                       ({source, target}) => Math.hypot(source.x - target.x, source.y - target.y));
  const {width, height} = boundsOf(nodes);
  const unit = Math.min(mean, Math.max(width, height) / Math.sqrt(1.5 * nodes.length)) || 1;
  for (const node of nodes) Object.assign(node, {x: node.x / unit, y: node.y / unit});
}

/** Lets d3's forces even it out, for the less time the more nodes the whole network has. */
function relax(nodes, total) {
  const pixels = 20;  // The scale that d3's constants suit.
  for (const node of nodes) {
    node.x = node.px = node.x * pixels;
    node.y = node.py = node.y * pixels;
  }
  const force = d3.layout.force().nodes(nodes).links(linksOf(nodes)).size([0, 0]);
  force.linkDistance(pixels).charge(-30).gravity(0.03).theta(1).start();
  for (let tick = Math.min(300, 250000 / total); tick > 0; tick--) force.tick();
  force.stop();
  normalize(nodes);
}
