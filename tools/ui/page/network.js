/* global amount, d3 */
/* exported Network, UNDECIDED, UNCONTENT */
"use strict";

// The values of Configuration::Status; 1 is content.
const UNDECIDED = 0;
const UNCONTENT = 2;
/** Lists of ids, which a patch has only if they have changed. */
const NODE_LISTS = ["manipulated", "pinned", "enabled"];

/** The page's copy of a scene, kept up to date by the patches of report/scene.hpp. */
class Network {
  constructor() {
    this.clear();
  }

  clear() {
    this.nodes = new Map();
    this.edges = new Map();
    this.manipulated = [];
    this.pinned = [];
    this.enabled = [];
    /** The nodes or edges whose output was seen to change in the latest episode. */
    this.changed = new Set();
    this.shape = "";
    this.episode = 0;
    this.legal = false;
    this.partial = false;
    /** How many nodes the whole network has. */
    this.total = 0;
    /** What a protocol declares; null for an algorithm of the transformer. */
    this.protocol = null;
    /** Under a protocol: the steps since the last fault, and the nodes that moved in the last. */
    this.step = 0;
    this.moved = [];
    /**
     * For an algorithm that lowers interference: its `overlap`, `move_cost`, `effort`, `in_dbm`.
     */
    this.plan = null;
    this.interference = 0;
    /** The edges of a plan that cost something, the dearest first. */
    this.conflicts = [];
    /** The least and the greatest of the weights above 0. */
    this.weightRange = [];
    /** Whether --start gave outputs, and the nodes that have another by now. */
    this.hasStart = false;
    this.retuned = [];
    /** What the edges would cost with those outputs. */
    this.startCost = 0;
  }

  /** Takes in a patch that was made against the scene which this network holds. */
  apply(patch) {
    if (patch.episode !== this.episode) this.changed.clear();
    if (patch.nodes) this.reshape(patch);
    const {shape, episode, legal} = patch;
    // A protocol may go on changing once it has healed.
    const inEpisode = episode > 0 && !(this.legal && episode === this.episode);
    Object.assign(this, {shape, episode, legal});
    for (const list of NODE_LISTS) this[list] = patch[list] ?? this[list];
    this.protocol = patch.protocol ?? this.protocol;
    this.total = patch.total_nodes;
    this.step = patch.step;
    this.moved = (patch.moved ?? []).map(([id]) => id);
    for (const [id, degree] of rowsOf(patch.degrees, 2)) this.nodes.get(id).degree = degree;
    for (const [id, values, targets, rules, role] of patch.details ?? []) {
      Object.assign(this.nodes.get(id), {values, targets, rules, role});
    }

    const setState = (object, state) => {
      const output = state >>> 2;
      if (inEpisode && object.output !== null && object.output !== output) this.changed.add(object);
      Object.assign(object, {output, status: state & 3});
    };
    for (const [id, state] of rowsOf(patch.node_states, 2)) setState(this.nodes.get(id), state);
    for (const row of rowsOf(patch.edge_states, 3)) setState(this.edges.get(edgeKey(row)), row[2]);

    this.plan = patch.plan ?? this.plan;
    this.interference = patch.interference;
    this.hasStart = this.hasStart || "start" in patch;
    for (const [id, output] of rowsOf(patch.start, 2)) this.nodes.get(id).start = output;
    for (const row of rowsOf(patch.weights, 3)) this.edges.get(edgeKey(row)).weight = row[2];
  }

  /** Works out what follows from the patches so far. `values` are those of the palette. */
  assess(values) {
    this.retuned =
        [...this.nodes.values()].filter(({start, output}) => start && output && output !== start);
    if (!this.plan) return;
    const edges = [...this.edges.values()];
    const costOf = ({from, to, weight}, key) =>
        weight * (this.plan.overlap[Math.abs(values[from[key] - 1] - values[to[key] - 1])] ?? 0);
    for (const edge of edges) edge.cost = costOf(edge, "output");
    this.startCost = d3.sum(edges, (edge) => costOf(edge, "start"));
    // Before the first round, the observer has not judged the outputs of --start.
    this.interference = Math.max(this.interference, d3.sum(edges, ({cost}) => cost));
    this.conflicts = edges.filter(({cost}) => cost > 0).sort((one, other) => other.cost - one.cost);
    this.weightRange = d3.extent(edges, ({weight}) => weight || undefined);
  }

  /** A weight or a cost, in the user's unit. */
  weightText(weight) {
    if (!this.plan.in_dbm) return amount(weight);
    if (weight === 0) return "0 mW";
    return `${Number((10 * Math.log10(weight)).toFixed(1))} dBm`;
  }

  /** Takes in a patch that was made against an empty scene, or against this one's outline. */
  replace(patch) {
    for (const list of NODE_LISTS) this[list] = [];
    if (patch.shape === this.shape) return this.apply(patch);
    const {nodes = [], edges = []} = patch;
    const keptNodes = new Set(nodes.map((row) => row[0]));
    const keptEdges = new Set(rowsOf(edges, 2).map(edgeKey));
    const goneEdges = [...this.edges].filter(([key]) => !keptEdges.has(key));
    return this.apply({
      ...patch,
      nodes,
      edges,
      gone_nodes: [...this.nodes.keys()].filter((id) => !keptNodes.has(id)),
      gone_edges: goneEdges.flatMap(([, edge]) => [edge.from.id, edge.to.id]),
    });
  }

  reshape(patch) {
    this.partial = patch.partial;
    this.grid = patch.grid;
    for (const ends of rowsOf(patch.gone_edges, 2)) {
      const edge = this.edges.get(edgeKey(ends));
      edge.from.neighbors.delete(edge.to);
      edge.to.neighbors.delete(edge.from);
      this.changed.delete(edge);
      this.edges.delete(edgeKey(ends));
    }
    for (const id of patch.gone_nodes) {
      this.changed.delete(this.nodes.get(id));
      this.nodes.delete(id);
    }
    for (const [id, name, label, x, y] of patch.nodes) {
      if (this.nodes.has(id)) continue;
      const given = Number.isFinite(x) && Number.isFinite(y) ? {x, y} : null;
      const neighbors = new Set();
      this.nodes.set(id, {id, name, label, given, neighbors, output: null, status: 0, x: 0, y: 0});
    }
    for (const ends of rowsOf(patch.edges, 2)) {
      if (this.edges.has(edgeKey(ends))) continue;
      const [from, to] = ends.map((id) => this.nodes.get(id));
      from.neighbors.add(to);
      to.neighbors.add(from);
      this.edges.set(edgeKey(ends), {from, to, output: null, status: 0});
    }
  }

  /** A protocol's node as text: each register's value, and then whom each pointer points at. */
  stateOf({values = [], targets = []}, none = "none") {
    const nameOf = (id) => (id === null ? none : this.nodes.get(id)?.name ?? "…");
    return [...values, ...targets.map(nameOf)];
  }

  /** The nodes of one of the NODE_LISTS. */
  listed(list) {
    return this[list].map((id) => this.nodes.get(id)).filter(Boolean);
  }

  /** The nodes that the latest episode hit, changed or unsettled, on an edge problem by an edge. */
  touched() {
    const troubled = [...this.nodes.values(), ...this.edges.values()].filter(
        ({output, status}) => output !== null && (status === UNDECIDED || status === UNCONTENT));
    const hit = this.listed("manipulated");
    const ends = (object) => (object.from ? [object.from, object.to] : [object]);
    return new Set(this.episode > 0 ? [...hit, ...this.changed, ...troubled].flatMap(ends) : []);
  }

  /** The connected parts of touched(), the largest first, each with its neighbours. */
  faultSites() {
    const left = this.touched();
    const sites = [];
    for (const start of left) {
      const site = new Set([start]);
      for (const node of site) {
        if (left.delete(node)) node.neighbors.forEach((other) => site.add(other));
      }
      sites.push([...site]);
    }
    return sites.sort((one, other) => other.length - one.length);
  }

  /** Finds a node by its name, or else by its label. */
  find(text) {
    const nodes = [...this.nodes.values()];
    const wanted = text.toLowerCase();
    return (nodes.find((node) => node.name === text) ||
            nodes.find((node) => node.label.toLowerCase() === wanted));
  }

  /** A number alone could be taken for a register's value. */
  static nameOf({label, name}) {
    return label || (/^\d+$/.test(name) ? `node ${name}` : name);
  }
}

/** `row` begins with the lower end and the higher end. */
function edgeKey(row) {
  return `${row[0]} ${row[1]}`;
}

/** Cuts one of a patch's flat lists, which may be missing, into rows. */
function rowsOf(flat, width) {
  return d3.range(0, flat?.length ?? 0, width).map((at) => flat.slice(at, at + width));
}
