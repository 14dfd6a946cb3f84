/* global boundsOf, inBands, MARKS, ProtocolPainter, UNDECIDED, UNCONTENT */
/* exported Painter */
"use strict";

/** A canvas fills many short paths much faster than one long one. */
const SHAPES_PER_PATH = 64;
const MOST_CAPTIONS = 400;
const CLEAR_EDGES = 400;
const MOST_WEIGHTS = 60;
const MOST_GLOWS = 50;
/** How much of what lies outside the focus is veiled; more, where it is a tangle. */
const VEIL = 0.65;
const VEIL_OF_TANGLE = 0.85;

/** Draws one picture of a network. Nodes must have their place on the screen in `sx` and `sy`. */
class Painter {
  /** `unit` is the usual length of an edge, in pixels. `protocol` is Network's. */
  constructor(context, width, height, unit, protocol) {
    Object.assign(this, {context, width, height, unit});
    this.radius = Math.max(1.3, Math.min(protocol ? 23 : 14, 0.3 * unit, 2.5 + 0.19 * unit));
    if (unit > 6) this.radius = Math.max(this.radius, Math.min(0.42 * unit, 4.4));
    /** Where captions already are. */
    this.captions = [];
    /** Marks stay large enough to be found, however far out the view is. */
    this.markRadius = Math.max(this.radius, 3.5);
    this.protocolPainter = protocol && new ProtocolPainter(this, protocol);
  }

  /** Unless `focus` is empty, all but those nodes, their edges and their neighbours is dimmed. */
  paint(network, palette, selected, focus) {
    let nodes = [...network.nodes.values()].filter((node) => this.sees(node, node));
    let edges = [...network.edges.values()].filter((edge) => this.sees(edge.from, edge.to));
    this.wraps = network.grid && !network.partial &&
        boundsOf([...network.nodes.values()].filter((node) => node.given));
    this.context.clearRect(0, 0, this.width, this.height);
    const size = Math.min(Math.max(13, this.radius * 0.8), this.radius * 1.15);
    const font = `600 ${Math.round(size)}px system-ui, sans-serif`;
    this.labelled = this.protocolPainter?.canLabel(nodes);
    Object.assign(this.context, {font, textAlign: "center", textBaseline: "middle"});
    if (palette.onEdges) this.markRadius = Math.min(this.markRadius, 7);
    const paintProblem = palette.onEdges ? this.paintEdgeProblem : this.paintNodeProblem;
    // With very many undecided objects, as at the start, no glow would stand out.
    const objects = palette.onEdges ? edges : nodes;
    this.crowded =
        Painter.sort(objects).undecided.length > Math.max(MOST_GLOWS, objects.length / 4);
    paintProblem.call(this, network, palette, nodes, edges);
    // Labels are there to be read, so a picture that has them is not dimmed.
    if (focus.size > 0 && !this.labelled) {
      const tangled = !network.grid && edges.length > 1000;
      this.context.fillStyle = `rgba(255, 255, 255, ${tangled ? VEIL_OF_TANGLE : VEIL})`;
      this.context.fillRect(0, 0, this.width, this.height);
      edges = edges.filter(({from, to}) => focus.has(from) || focus.has(to));
      const near = new Set(edges.flatMap(({from, to}) => [from, to]));
      nodes = nodes.filter((node) => focus.has(node) || near.has(node));
      // The captions of the nodes in focus take their places first.
      nodes.sort((one, other) => focus.has(other) - focus.has(one));
      paintProblem.call(this, network, palette, nodes, edges);
    }

    // Where all nodes were hit, the mark would tell nothing.
    const hit = network.manipulated.length < network.total ? network.listed("manipulated") : [];
    this.context.globalAlpha = network.legal ? 0.45 : 1;
    const rim = this.markRadius + Math.min(4.2, this.markRadius * 0.3);
    this.rings(hit, rim + 2.5, MARKS.manipulated, 1.6);
    this.context.globalAlpha = 1;
    if (selected) this.rings([selected], rim + 6.5, MARKS.selected, 3);
    if (this.labelled)
      this.protocolPainter.labels(nodes);
    else if (this.unit >= 30)
      this.names(nodes.filter((node) => this.unit >= 70 || focus.has(node) || hit.includes(node)));
    if (this.unit >= 60 && palette.onEdges && !palette.isSet) this.numbers(edges);
    if (network.plan) this.weights(network, edges, selected);
  }

  paintNodeProblem(network, palette, nodes, edges) {
    const {radius, markRadius, crowded} = this;
    const {decided, undecided, uncontent} = Painter.sort(nodes);
    const glow = Math.min(markRadius * 2.3, markRadius + 12);
    const showsMoves = palette.showsMoves && palette.hasRules;
    this.dots(showsMoves ? network.listed("moved") : [...network.changed], glow, MARKS.changed);
    if (!crowded) this.dots(undecided, glow, MARKS.undecided + "70");
    if (!this.labelled) this.dots(uncontent, glow, MARKS.uncontent + "60");
    const width = Math.max(0.5, Math.min(2, radius / 4));
    if (network.plan)
      this.weightedLines(network, edges, width);
    else
      this.lines(edges, width, MARKS.wire);
    if (palette.values && !network.plan) {
      const clashes = ({from, to}) =>
          from.output === to.output && from.output - 1 in palette.values;
      this.lines(edges.filter(clashes), width * 1.5, MARKS.conflict, [width * 3, width * 2]);
    }
    this.protocolPainter?.arrows(network, nodes);
    const inscribed = radius >= 8 && (!palette.isSet || this.labelled);
    for (const [output, group] of decided) {
      const {color, size, shape, ink} = palette.style(output);
      this.dots(group, radius * size, color, shape);
      for (const node of inscribed ? group : []) {
        this.text(palette.inscription(node, network), node.sx, node.sy, ink, radius * size * 1.7);
      }
    }
    const hollow = crowded ? radius * 0.8 : markRadius * 0.9;
    this.dots(undecided, hollow, "#fff");
    this.rings(undecided, hollow, MARKS.undecided, Math.max(1, hollow / 2.2));
    // The cross goes to the foot of a node whose value it would cover.
    const aside = inscribed ? radius * 0.85 : 0;
    this.crosses(uncontent.map(({sx, sy}) => [sx + aside, sy + aside]),
                 inscribed ? Math.max(3, radius * 0.22) : markRadius * 0.9);
    this.badges(network.listed("pinned"), 1, MARKS.pinned, "square");
    this.badges(network.retuned, -1, MARKS.retuned, "circle");
    // Where all are enabled, as clocks are, the mark would tell nothing.
    if (network.enabled.length < network.nodes.size && !this.labelled)
      this.badges(network.listed("enabled"), -1, MARKS.enabled, "diamond");
  }

  /** An edge is as wide as its weight, and a conflict as its cost. Light ones fade. */
  weightedLines(network, edges, width) {
    // Among many edges, those that cost nothing must not drown the conflicts.
    const room = Math.min(1, (CLEAR_EDGES / edges.length) ** 0.3);
    const draw = (shown, key, color, usual, opacity) => {
      for (const band of inBands(shown, key, network.weightRange)) {
        this.context.globalAlpha = Math.min(1, opacity * band.width);
        this.lines(band.edges, usual * band.width, color);
      }
      this.context.globalAlpha = 1;
    };
    draw(edges.filter(({cost}) => cost === 0), "weight", MARKS.wire, width * room, 0.7 * room);
    draw(edges.filter(({cost}) => cost > 0), "cost", MARKS.conflict, width * 1.3, 0.9);
  }

  paintEdgeProblem(network, palette, nodes, edges) {
    const width = Math.max(1, Math.min(5, this.radius * 0.75));
    const {decided, undecided, uncontent} = Painter.sort(edges);
    const glow = Math.max(9, width * 3.2);
    this.lines([...network.changed], glow, MARKS.changed);
    if (!this.crowded) this.lines(undecided, glow, MARKS.undecided + "70");
    this.lines(uncontent, glow, MARKS.uncontent + "60");
    for (const [output, group] of decided) {
      const {color, size, dash} = palette.style(output);
      this.lines(group, width * size ** 2.5, color, dash.map((part) => part * width));
    }
    this.lines(undecided, width, MARKS.undecided);
    if (width >= 2) this.lines(undecided, width * 0.45, "#fff");
    this.dots(nodes, Math.max(0.8, width * 0.85), MARKS.plain);
    this.crosses(uncontent.map((edge) => this.middle(edge)), this.markRadius * 0.9);
  }

  middle(edge) {
    const [x1, y1, x2, y2] = this.segments(edge)[0];
    return [(x1 + x2) / 2, (y1 + y2) / 2];
  }

  /** `decided` is by output, the highest first, so that the low ones end up on top. */
  static sort(objects) {
    const groups = new Map();
    const undecided = [];
    const uncontent = [];
    for (const object of objects) {
      if (object.status === UNCONTENT) uncontent.push(object);
      if (object.status === UNDECIDED || !object.output)
        undecided.push(object);
      else if (groups.has(object.output))
        groups.get(object.output).push(object);
      else
        groups.set(object.output, [object]);
    }
    return {decided: [...groups].sort((one, other) => other[0] - one[0]), undecided, uncontent};
  }

  sees(one, other) {
    const margin = 40;
    return (
        Math.max(one.sx, other.sx) > -margin && Math.min(one.sx, other.sx) < this.width + margin &&
        Math.max(one.sy, other.sy) > -margin && Math.min(one.sy, other.sy) < this.height + margin);
  }

  /** An edge that goes round a torus is two stubs, not a line across the picture. */
  segments({from, to}) {
    if (this.wraps && from.given && to.given) {
      const [dx, dy] = [to.x - from.x, to.y - from.y];
      const span = dx === 0 ? this.wraps.height : dy === 0 ? this.wraps.width : 0;
      if (span > 1.5 && Math.abs(dx + dy) === span) {
        const [x, y] = [dx, dy].map((part) => Math.sign(part) * this.unit * 0.55);
        return [[from.sx, from.sy, from.sx - x, from.sy - y], [to.sx, to.sy, to.sx + x, to.sy + y]];
      }
    }
    return [[from.sx, from.sy, to.sx, to.sy]];
  }

  inBatches(items, trace, finish) {
    for (let first = 0; first < items.length; first += SHAPES_PER_PATH) {
      this.context.beginPath();
      items.slice(first, first + SHAPES_PER_PATH).forEach(trace);
      this.context[finish]();
    }
  }

  lines(edges, lineWidth, strokeStyle, dash = []) {
    const lineCap = dash.length > 0 || lineWidth <= 1 ? "butt" : "round";
    const context = Object.assign(this.context, {lineWidth, strokeStyle, lineCap});
    context.setLineDash(dash);
    this.inBatches(edges, (edge) => {
      for (const [x1, y1, x2, y2] of this.segments(edge)) {
        context.moveTo(x1, y1);
        context.lineTo(x2, y2);
      }
    }, "stroke");
    context.setLineDash([]);
  }

  trace({sx, sy}, radius, shape) {
    const context = this.context;
    if (shape === "square")
      return context.rect(sx - radius * 0.9, sy - radius * 0.9, radius * 1.8, radius * 1.8);
    const reach = shape === "diamond" ? radius * 1.25 : radius;
    context.moveTo(sx + reach, sy);
    if (shape !== "diamond") return context.arc(sx, sy, radius, 0, 2 * Math.PI);
    context.lineTo(sx, sy + reach);
    context.lineTo(sx - reach, sy);
    return context.lineTo(sx, sy - reach);
  }

  dots(nodes, radius, color, shape = "circle") {
    this.context.fillStyle = color;
    if (radius > (nodes.length > 2000 ? 3.5 : 2.5))
      return this.inBatches(nodes, (node) => this.trace(node, radius, shape), "fill");
    const side = radius * 1.8;  // This small, a square looks the same and costs far less.
    return nodes.forEach(({sx, sy}) =>
                             this.context.fillRect(sx - side / 2, sy - side / 2, side, side));
  }

  rings(nodes, radius, strokeStyle, lineWidth) {
    Object.assign(this.context, {strokeStyle, lineWidth});
    this.inBatches(nodes, (node) => this.trace(node, radius, "circle"), "stroke");
  }

  /** A small shape on each node's right shoulder, or with a `side` of -1 on its left. */
  badges(nodes, side, color, shape) {
    const [reach, radius] = [this.markRadius * 0.9, Math.max(2.6, this.markRadius * 0.42)];
    const places = nodes.map(({sx, sy}) => ({sx: sx + side * reach, sy: sy - reach}));
    this.dots(places, radius + 1.2, "#fff", shape);
    this.dots(places, radius, color, shape);
  }

  crosses(points, arm) {
    const context = this.context;
    for (const [strokeStyle, lineWidth] of [["#fff", arm * 0.5 + 2.5],
                                            [MARKS.uncontent, arm * 0.5 + 0.5]]) {
      Object.assign(context, {strokeStyle, lineWidth, lineCap: "round"});
      this.inBatches(points, ([x, y]) => {
        for (const slope of [1, -1]) {
          context.moveTo(x - arm, y - arm * slope);
          context.lineTo(x + arm, y + arm * slope);
        }
      }, "stroke");
    }
  }

  text(text, x, y, fillStyle, widest) {
    Object.assign(this.context, {fillStyle}).fillText(text, x, y + 0.5, widest);
  }

  /** Text with a white rim, unless it would cover an earlier one. */
  caption(text, x, y, color) {
    const reach = this.context.measureText(text).width / 2 + 2;
    const covers = (other) =>
        Math.abs(other.y - y) < 14 && Math.abs(other.x - x) < other.reach + reach;
    if (this.captions.some(covers)) return;
    this.captions.push({x, y, reach});
    this.rimmed(text, x, y, color);
  }

  rimmed(text, x, y, color) {
    Object.assign(this.context, {strokeStyle: "#fff", lineWidth: 4, lineJoin: "round"});
    this.context.strokeText(text, x, y + 0.5);
    this.text(text, x, y, color);
  }

  names(nodes) {
    if (nodes.length > MOST_CAPTIONS) return;
    for (const {name, label, sx, sy, degree, neighbors} of nodes) {
      const hidden = degree > neighbors.size ? ` +${degree - neighbors.size}` : "";
      this.caption((label || name).slice(0, 24) + hidden, sx, sy + this.markRadius + 11,
                   MARKS.plain);
    }
  }

  /** Of the selected node's edges; with none selected, of all edges if they are few. */
  weights(network, edges, selected) {
    const shown = edges.filter(({from, to}) => !selected || from === selected || to === selected);
    if (shown.length > MOST_WEIGHTS) return;
    for (const edge of shown.sort((one, other) => other.cost - one.cost ||
                                      other.weight - one.weight)) {
      if (Math.hypot(edge.from.sx - edge.to.sx, edge.from.sy - edge.to.sy) < 80) continue;
      this.caption(network.weightText(edge.weight), ...this.middle(edge),
                   edge.cost > 0 ? MARKS.conflict : MARKS.plain);
    }
  }

  numbers(edges) {
    if (edges.length > MOST_CAPTIONS) return;
    for (const edge of edges) {
      const isLong = Math.hypot(edge.from.sx - edge.to.sx, edge.from.sy - edge.to.sy) > 45;
      if (isLong && edge.output && edge.status !== UNCONTENT) {
        this.caption(edge.output, ...this.middle(edge), MARKS.manipulated);
      }
    }
  }
}
