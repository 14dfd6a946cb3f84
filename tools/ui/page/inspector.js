/* global Api, byId, counted, distancesFrom, element, fill */
/* exported Inspector */
"use strict";

/** The panel of the selected node: its registers, ports and process, and what can be done to it. */
class Inspector {
  /** `inject` takes one step of a scenario, and `move` a node and the name of its enabled rule. */
  constructor(view, inject, move) {
    Object.assign(this, {view, inject, move, name: null, linking: false});
    const actions = {
      corrupt: () => ({corrupt: {nodes: [this.name]}}),
      "corrupt-near": () => ({corrupt: {count: this.countNear(10), near: this.name}}),
      rewire: () => ({rewire: {nodes: [this.name]}}),
      "remove-node": () => ({"remove-node": this.name}),
    };
    for (const [id, step] of Object.entries(actions)) byId(id).onclick = () => inject(step());
    byId("add-edge").onclick = () => this.setLinking(!this.linking);
    byId("set-field").onsubmit = async (event) => {
      event.preventDefault();
      if (await inject(this.stepToSet(byId("field-value").value))) byId("set-field").hidden = true;
    };
    byId("deselect").onclick = () => this.select(null);
    document.addEventListener("keydown", (event) => event.key === "Escape" && this.pick(undefined));
  }

  /** A small part of the network has fewer than `most` nodes to offer. */
  countNear(most) {
    const node = this.view.network.nodes.get(this.view.selected);
    return node ? Math.min(most, distancesFrom(node).size) : most;
  }

  setLinking(linking) {
    this.linking = linking;
    byId("add-edge").setAttribute("aria-pressed", linking);
    byId("linking").hidden = !linking;
  }

  /** The user has pointed at a node, or at none. A node outside the scene has only a name. */
  pick(node) {
    if (!this.linking) return this.select(node);
    if (node) this.inject({"add-edge": [this.name, node.name]});
    return this.setLinking(false);
  }

  select(node) {
    this.name = node ? node.name : null;
    this.view.select(node ? node.id : null);
    this.setLinking(false);
    byId("inspector").hidden = byId("set-field").hidden = true;
    byId("hint").hidden = Boolean(node);
    return this.refresh();
  }

  async refresh() {
    const name = this.name;
    if (name === null) return;
    const actor = await Api.get(`ui/actor?id=${encodeURIComponent(name)}`).catch((error) => error);
    if (name !== this.name || actor instanceof Error) return;
    if (actor === null) {
      this.select(null);
    } else {
      this.show(actor);
    }
  }

  /** A field that opens the form. `stepToSet` makes the step that gives it a new value. */
  field(name, value, stepToSet) {
    const button =
        element("button", {className: "field", title: "Set it"}, element("small", {}, name), value);
    button.onclick = () => {
      this.stepToSet = stepToSet;
      byId("set-field").hidden = false;
      byId("field-name").textContent = name;
      Object.assign(byId("field-value"), {value}).select();
    };
    return button;
  }

  show(actor) {
    const {palette} = this.view;
    const outcome = ({output, state}) =>
        (!output && state === "content" ? "off" : palette.name(output)) +
        (state === "uncontent" ? ", uncontent" : "");
    const written = (value) => {
      if (value?.constructor === Object)
        return Object.entries(value).map((pair) => pair.join(":")).join(" ");
      return value?.length === 0 ? "none" : String(value ?? "");
    };
    const node = actor.id;
    const fields = ([place, list]) => list.map(
        ({name, value}) => this.field(
            name, value, (text) => ({"set-register": {...place, field: name, value: text}})));
    const inputs = ([, given]) => Object.entries(given).map(
        ([name, value]) =>
            this.field(name, written(value), (text) => ({"set-input": {node, [name]: text}})));
    const edgeInputs = ([between, given]) =>
        given.map(([name, value]) => this.field(
                      name, written(value), (text) => ({"set-weight": {between, [name]: text}})));

    const opens = byId("inspector").hidden;
    byId("inspector").hidden = false;
    byId("node-name").textContent = actor.id + (actor.label ? ` (${actor.label})` : "");
    byId("node-facts").textContent = [
      ...(palette.onEdges ? [] : [`${palette.values ? "value" : "output"}: ${outcome(actor)}`]),
      ...(actor.rule ? [`enabled: ${actor.rule}`] : []),
      counted(actor.degree, "port"),
      `process ${actor.process}`,
    ].join(" · ");
    Object.assign(byId("move"), {
      hidden: !actor.rule,
      onclick: () => this.move({name: actor.id}, actor.rule),
    });
    fill(byId("inputs"), [node, actor.inputs ?? {}], inputs);
    const registers = actor.registers.filter(({name}) => !name.startsWith("input."));
    fill(byId("registers"), [{node}, registers], fields);

    fill(byId("ports"), [actor.id, actor.ports.map((port) => port.neighbor)],
         ([id, neighbors]) => neighbors.map((neighbor, port) => {
           const cut = element("button", {className: "link", title: "Remove this edge"}, "remove");
           cut.onclick = (event) => {
             event.preventDefault();
             this.inject({"remove-edge": [id, neighbor]});
           };
           const title = element("summary", {}, element("span", {}, `port ${port} → ${neighbor}`),
                                 element("b", {}), cut);
           return element("details", {}, title, element("div", {className: "fields inputs"}),
                          element("div", {className: "fields"}));
         }));
    actor.ports.forEach((port, at) => {
      const entry = byId("ports").children[at];
      const given = Object.entries(port.inputs ?? {});
      entry.querySelector("b").textContent = [
        ...(palette.onEdges ? [outcome(port)] : []),
        ...given.map(([name, value]) => `${name} ${written(value)}`),
      ].join(", ");
      fill(entry.children[1], [[node, port.neighbor], given], edgeInputs);
      const inbox = port.inbox.map(({name, value}) => ({name: `inbox.${name}`, value}));
      fill(entry.lastChild, [{node, neighbor: port.neighbor}, [...port.registers, ...inbox]],
           fields);
    });
    // The panels of a plan come first, and may fill the column.
    if (opens && this.view.network.plan) byId("inspector").scrollIntoView({block: "nearest"});
  }
}
