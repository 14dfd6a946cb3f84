/* global MARKS, Network */
/* exported ProtocolPainter */
"use strict";

const POINTER_COLORS = [MARKS.pointer, "#aa4499", "#117733", "#882255"];
const MOST_LABELS = 160;
const LABEL_DIRECTIONS = 16;
const LINE_HEIGHT = 17;
const RULE_HEIGHT = 21;
const LABEL_FONT = "13px system-ui, sans-serif";
const RULE_FONT = "600 13px system-ui, sans-serif";

/**
 * Draws what only a protocol has: its pointers as arrows, and beside each node a label with the
 * node's name, its further registers and its enabled rules. Labels keep clear of all nodes.
 */
class ProtocolPainter {
  constructor(painter, protocol) {
    Object.assign(this, {painter, protocol, context: painter.context});
    /** Where each enabled rule was drawn: `node`, `rule`, `left`, `top`, `width` and `height`. */
    this.ruleButtons = [];
  }

  /** Two nodes that point at each other are joined by a band. */
  arrows(network, nodes) {
    const {radius} = this.painter;
    const width = Math.max(1.2, Math.min(3, radius / 5));
    this.protocol.pointers.forEach((_, which) => {
      const color = POINTER_COLORS[which % POINTER_COLORS.length];
      const edges = nodes.map((from) => ({from, to: network.nodes.get(from.targets?.[which])}))
                        .filter(({to}) => to);
      const mutual = edges.filter(({from, to}) => to.targets?.[which] === from.id);
      this.painter.lines(mutual, radius * 0.9, MARKS.mutual);
      for (const edge of edges) this.arrow(edge, color, width, which * width * 3);
    });
  }

  /** `shift` moves the arrow sideways, so that the arrows of several pointers show. */
  arrow(edge, color, lineWidth, shift) {
    const {context, painter} = this;
    const segments = painter.segments(edge);
    const [x1, y1, x2, y2] = segments[0];
    const tip = Math.hypot(x2 - x1, y2 - y1) - (segments.length > 1 ? 0 : painter.radius + 2);
    const head = Math.min(3 + lineWidth * 4, tip / 2);
    if (tip <= 0) return;
    context.save();
    context.translate(x1, y1);
    context.rotate(Math.atan2(y2 - y1, x2 - x1));
    context.fillStyle = color;
    context.fillRect(0, shift - lineWidth / 2, tip - head + 1, lineWidth);
    this.triangle(tip, shift, head, head * 0.45);
    context.restore();
  }

  /** Whether there is room for labels, which then take the place of names and of diamonds. */
  canLabel(nodes) {
    return this.painter.unit >= 55 && nodes.length <= MOST_LABELS;
  }

  labels(nodes) {
    const reach = this.painter.radius + 8;
    const taken = nodes.map(({sx, sy}) => boxAround(sx, sy, 1.4 * reach, 1.4 * reach));
    for (const node of nodes) {
      const lines = this.linesOf(node);
      const rules = node.rules ?? [];
      const widthOf = (font) => (text) =>
          Object.assign(this.context, {font}).measureText(text).width;
      const ruleWidths = rules.map(widthOf(RULE_FONT)).map((width) => width + 27);
      const width = Math.max(...lines.map(widthOf(LABEL_FONT)), ...ruleWidths);
      const height = lines.length * LINE_HEIGHT + rules.length * (RULE_HEIGHT + 2);
      const box = this.freeBox(node, reach, width, height, taken);
      taken.push(box);

      const x = box.left + width / 2;
      this.context.font = LABEL_FONT;
      lines.forEach((line, at) => this.painter.rimmed(line, x, box.top + (at + 0.5) * LINE_HEIGHT,
                                                      at === 0 ? MARKS.plain : MARKS.manipulated));
      rules.forEach((rule, at) => {
        const y = box.top + lines.length * LINE_HEIGHT + (at + 0.5) * (RULE_HEIGHT + 2);
        this.ruleButton({node, rule, ...boxAround(x, y, ruleWidths[at], RULE_HEIGHT)});
      });
    }
  }

  /** The name, and then each register that the node's disc does not show. */
  linesOf(node) {
    const name = Network.nameOf(node).slice(0, 24) + (node.role ? ` (${node.role})` : "");
    const registers = this.protocol.registers.map((key, at) => `${key} = ${node.values?.[at]}`);
    const hidden = node.degree - node.neighbors.size;
    return [
      name + (hidden > 0 ? ` +${hidden}` : ""),
      ...(node.values ? registers.filter((_, at) => at !== this.protocol.shown) : []),
    ];
  }

  /** Of the places around a node, the one that covers least and is farthest from its edges. */
  freeBox(node, reach, width, height, taken) {
    const edges = [...node.neighbors].map(({sx, sy}) => Math.atan2(sy - node.sy, sx - node.sx));
    const canvas = {left: 0, top: 0, width: this.painter.width, height: this.painter.height};
    let best = null;
    for (let turn = 0; turn < LABEL_DIRECTIONS; turn++) {
      const angle = Math.PI / 2 + (2 * Math.PI * turn) / LABEL_DIRECTIONS;
      const [dx, dy] = [Math.cos(angle), Math.sin(angle)];
      // The side or corner of the box that faces the node touches the circle of `reach`.
      const [x, y] = [dx, dy].map((part) => Math.max(-1, Math.min(1, 2 * part)));
      const box = boxAround(node.sx + dx * reach + (x * width) / 2,
                            node.sy + dy * reach + (y * height) / 2, width, height);
      const outside = width * height - overlap(box, canvas);
      const covered = taken.reduce((sum, other) => sum + overlap(box, other), outside);
      const nearness = edges.reduce((most, edge) => Math.max(most, Math.cos(edge - angle)), -1);
      // The small term for `turn` settles ties, so that a label does not jump between frames.
      const cost = covered / 40 + nearness + turn / 1000;
      if (!best || cost < best.cost) best = {cost, box};
    }
    return best.box;
  }

  /** It points to the right. */
  triangle(tipX, tipY, length, halfWidth) {
    this.context.beginPath();
    this.context.moveTo(tipX, tipY);
    this.context.lineTo(tipX - length, tipY - halfWidth);
    this.context.lineTo(tipX - length, tipY + halfWidth);
    this.context.fill();
  }

  ruleButton(button) {
    const {left, top, width, height, rule} = button;
    const context = Object.assign(this.context, {font: RULE_FONT, fillStyle: MARKS.enabled});
    context.beginPath();
    context.roundRect(left, top, width, height, height / 2);
    context.fill();
    context.fillStyle = "#fff";
    this.triangle(left + 15, top + height / 2, 7, 4);
    this.painter.text(rule, left + width / 2 + 5.5, top + height / 2, "#fff");
    this.ruleButtons.push(button);
  }
}

function boxAround(x, y, width, height) {
  return {left: x - width / 2, top: y - height / 2, width, height};
}

/** The area that two boxes share. */
function overlap(one, other) {
  const shared = (start, size) =>
      Math.max(0,
               Math.min(one[start] + one[size], other[start] + other[size]) -
                   Math.max(one[start], other[start]));
  return shared("left", "width") * shared("top", "height");
}
