/* global Api, Inspector, Network, NetworkView, Palette, PlanPanel, Trend */
/* global byId, counted, describeRun, element, figure, fill */
/* global percent, showCounts, showEpisodes, showNarration, showNotes, showVerdict */
"use strict";

const RECONNECT_MS = 1000;
const SHOWN_EPISODES = 50;
const CHARTED_EPISODES = 3;
/** After a longer rest, in rounds, the chart starts afresh: the rest would fill it. */
const LONGEST_CHARTED_REST = 60;
const KEPT_SAMPLES = 4096;
const SHOWN_MEMBERS = 64;
/** The worst first. */
const LINK_TROUBLES = ["refused", "down", "slow"];
/** One click on Step passes over at most so many rounds in which a daemon moves nobody. */
const MOST_IDLE_ROUNDS = 200;

/** Keeps the page in step with the coordinator, and passes on what the user asks for. */
class Dashboard {
  constructor() {
    this.network = new Network();
    const move = (node, rule) => this.move(node.name, rule);
    this.view = new NetworkView(this.network, (node) => this.inspector.pick(node), move);
    this.inspector = new Inspector(this.view, (step) => this.inject(step), move);
    this.trend = new Trend();
    this.samples = [];
    this.planPanel = new PlanPanel((node) => this.find(node.name));
    /** The samples at which the interference changed. */
    this.costs = [];
    this.status = null;

    byId("pause").onclick = () => this.act(this.status.paused ? "v1/resume" : "v1/pause");
    byId("step").onclick = () => this.step();
    byId("pace").onchange = (event) => this.act(`v1/pace?interval=${event.target.value}`);
    byId("message").onclick = () => this.tell("");
    const onSubmit = (id, handle) => byId(id).addEventListener("submit", (event) => {
      event.preventDefault();
      handle(event.target.querySelector("input"));
    });
    onSubmit("strike", (input) => this.inject({corrupt: {count: Number(input.value)}}));
    onSubmit("find", (input) => this.find(input.value));
    onSubmit("add-node", async (input) => {
      const neighbors = this.inspector.name === null ? [] : [this.inspector.name];
      if (await this.inject({"add-node": {id: input.value, neighbors}})) input.form.reset();
    });
    onSubmit("login", (input) => {
      Api.setSecret(input.value.trim());
      input.value = "";
      this.connect(true);
    });
  }

  tell(text) {
    Object.assign(byId("message"), {textContent: text, hidden: !text});
  }

  /** Returns whether it worked. */
  async act(target, body) {
    try {
      await Api.post(target, body);
      this.tell("");
      return true;
    } catch (error) {
      this.tell(error.status ? error.message : "The coordinator does not answer.");
      return false;
    }
  }

  inject(step) {
    return this.act("v1/faults?wait=2", {steps: [step]});
  }

  /** Runs a round; under guarded rules, rounds until some node has moved. */
  async step() {
    const stepsSoFar = () => Api.get("v1/status?episodes=0").then(({steps}) => steps, () => null);
    const before = this.network.enabled.length > 0 ? await stepsSoFar() : null;
    for (let round = 0; round < MOST_IDLE_ROUNDS && (await this.act("v1/step")); round++) {
      if (typeof before !== "number" || (await stepsSoFar()) !== before) return;
    }
  }

  /** Pauses the network, and takes one step in which only this node moves, by this rule. */
  async move(node, rule) {
    if (this.moving) return;
    this.moving = true;
    const scenario = {steps: [{move: [{node, rule}]}]};
    if ((await this.act("v1/pause")) && (await this.act("v1/faults?wait=0", scenario)))
      await this.act("v1/step");
    this.moving = false;
  }

  async find(text) {
    const node = this.network.find(text);
    if (node) this.view.reveal(node);
    if (node || this.network.partial) await this.inspector.pick(node || {name: text, id: null});
    this.tell(node || this.inspector.name === text ? "" : `There is no node called “${text}”.`);
  }

  async connect(triedSecret = false) {
    let fresh = true;
    const onEvent = (name, data) => {
      if (fresh) this.begin();
      fresh = false;
      if (name === "round") this.addSample(data);
      if (name === "status")
        this.refresh();
      else
        this.sceneIsStale = true;
    };
    const refusal = await Api.follow("v1/events?history=1", onEvent).catch((error) => error);
    const locked = refusal?.status === 401;
    this.setConnected(false);
    showVerdict(locked ? "locked" : "connection lost", "bad");
    byId("login").hidden = !locked;
    byId("lost").hidden = locked;
    byId("wrong-secret").hidden = !triedSecret;
    if (locked)
      byId("secret").focus();
    else
      setTimeout(() => this.connect(), RECONNECT_MS);
  }

  /** Whatever is at the other end now need not be the network that was there before. */
  begin() {
    this.samples = [];
    this.costs = [];
    this.sceneIsStale = true;
    this.isNewConnection = true;
    this.setConnected(true);
    byId("login").hidden = byId("lost").hidden = true;
  }

  setConnected(connected) {
    this.connected = connected;
    document.body.classList.toggle("offline", !connected);
    for (const controls of document.querySelectorAll("fieldset")) controls.disabled = !connected;
  }

  /** One request for the state is under way at a time; the events that come meanwhile share one. */
  async refresh() {
    this.wanted = true;
    if (this.refreshing) return;
    this.refreshing = true;
    try {
      while (this.wanted) {
        this.wanted = false;
        await this.load();
      }
    } catch (error) {
      this.sceneIsStale = true;  // The next event tries again, or the stream tells of the loss.
      if (!error.status && error.name !== "TypeError") throw error;
    } finally {
      this.refreshing = false;
    }
  }

  async load() {
    const {sceneIsStale, isNewConnection} = this;
    this.sceneIsStale = false;
    const [status, patch] = await Promise.all([
      Api.get(`v1/status?episodes=${SHOWN_EPISODES}`),
      sceneIsStale && Api.get(`ui/scene?shape=${isNewConnection ? "" : this.network.shape}`),
    ]);
    if (!this.connected) return;
    // A coordinator that only watches learns the algorithm from its first node.
    const differs = (key) => String(status[key]) !== String(this.status[key]);
    if (!isNewConnection && ["algorithm", "outputs_on", "colors", "palette"].some(differs)) {
      this.isNewConnection = this.sceneIsStale = this.wanted = true;
      return;
    }
    if (patch) {
      if (isNewConnection) {
        this.isNewConnection = false;
        if (patch.shape !== this.network.shape) this.view.layout.places.clear();
        this.network.clear();
        this.palette = new Palette(status);
        this.graph = patch.graph;
      }
      this.network.replace(patch);
      this.view.update(this.palette);
      this.showTrend();
      this.costs = this.costs.slice(-KEPT_SAMPLES);
      this.planPanel.show(this.network, this.palette, [...this.costs, patch]);
    }
    this.status = status;
    this.showStatus(status);
    await this.inspector.refresh();
  }

  addSample(sample) {
    const known = this.costs[this.costs.length - 1];
    if (sample.undecided === 0 && sample.interference !== known?.interference)
      this.costs.push(sample);
    const last = this.samples[this.samples.length - 1];
    if (last?.legal && sample.legal) return;  // A protocol may move for ever.
    if (last && last.legal && sample.round - last.round > LONGEST_CHARTED_REST) {
      this.samples = [{...last, round: sample.round - 1}];
    }
    this.samples.push(sample);
  }

  showTrend() {
    const ends = this.samples.flatMap(
        (sample, at) => (sample.legal && at < this.samples.length - 1 ? [at] : []));
    // The start-up would dwarf the episodes, so it goes as soon as there is one.
    const first = ends[Math.max(0, ends.length - CHARTED_EPISODES)] || 0;
    this.samples = this.samples.slice(Math.max(first, this.samples.length - KEPT_SAMPLES));
    this.trend.show(this.samples);
  }

  showStatus(status) {
    describeRun(status, this.graph);
    showVerdict(...Dashboard.verdictOn(status));
    showCounts(status, this.network);
    showNarration(this.network,
                  this.network.enabled.length > 0 ? "Click a green rule to move its node." : "");
    Dashboard.showTrace(status.trace);
    showEpisodes([...status.episodes, status.open_episode].filter(Boolean).reverse());
    showNotes(status,
              status.cut_links.slice(0, SHOWN_MEMBERS)
                  .map(([one, other]) => `Processes ${one} and ${other} cannot reach each other.`));
    Dashboard.showLinks(status.troubled_links);
    this.showMembers(status);

    byId("pause").textContent = status.paused ? "Resume" : "Pause";
    byId("pause").classList.toggle("primary", status.paused);
    const pace = byId("pace");
    const interval = String(status.interval_seconds);
    if (![...pace.options].some((option) => option.value === interval)) {
      pace.append(element("option", {value: interval}, `${interval} s a round`));
    }
    if (this.shownInterval !== interval) pace.value = this.shownInterval = interval;
  }

  static showTrace(trace) {
    byId("trace").hidden = !trace;
    if (!trace) return;
    const {time, first_time, last_time, finished} = trace;
    byId("trace-time").textContent = finished ? "over" : `time ${figure(time)}`;
    byId("trace-progress").value =
        finished ? 1 : (time - first_time) / (last_time - first_time || 1);
    byId("trace-facts").textContent = [
      counted(trace.link_changes, "link change"),
      counted(trace.retunes, "retune"),
      `${percent(trace.availability)} available`,
    ].join(" · ");
  }

  /** The verdict's text and its mood. */
  static verdictOn(status) {
    const {started, legal, nodes, processes, members, startup_rounds, nodes_down, troubled_links} =
        status;
    if (!started) return ["waiting for processes", "busy"];
    if (!legal && members.every((member) => member.left) && nodes === 0) {
      return ["waiting for nodes", "busy"];
    }
    if (processes === 0 && members.length > 0) return ["every process is down", "bad"];
    if (!legal && !status.params && status.pinned_conflicts.length > 0)
      return ["pinned conflict", "bad"];
    const state = legal ? "legal" : startup_rounds === null ? "starting" : "healing";
    if (nodes_down > 0) return [`${state}, ${counted(nodes_down, "node")} down`, "busy"];
    if (status.edges_down > 0) {
      return [`${legal ? state : "not legal"}, ${counted(status.edges_down, "edge")} down`, "bad"];
    }
    const worst = LINK_TROUBLES.find((kind) => troubled_links.some(({link}) => link === kind));
    if (worst) return [`${state}, a link is ${worst}`, "busy"];
    return [state, legal ? "good" : "busy"];
  }

  /** Each end of a link reports on it, so a link may be listed twice. */
  static showLinks(links) {
    const kinds = LINK_TROUBLES.map((kind) => links.filter(({link}) => link === kind))
                      .filter((kind) => kind.length > 0);
    byId("trouble").hidden = links.length === 0;
    byId("links-troubled").textContent =
        kinds.map((kind) => `${figure(kind.length)} ${kind[0].link}`).join(", ");
    const row = ({node, neighbor, link, cause}) => element(
        "li", {className: link, title: cause || ""}, element("b", {}, `${node} → ${neighbor}`),
        element("span", {}, cause ? `${link}: ${cause}` : link));
    fill(byId("links"), kinds.flat().slice(0, SHOWN_MEMBERS), (list) => list.map(row));
  }

  showMembers({members, spares}) {
    const down = members.filter((member) => !member.up);
    const shown = members.length > SHOWN_MEMBERS ?
        [...down, ...members.filter((member) => member.up)] :
        members;
    byId("health").hidden = members.length === 0;
    const expected = members.filter((member) => member.up || !member.left).length;
    byId("members-up").textContent = `${members.length - down.length} of ${expected} up` +
        (spares > 0 ? `, ${counted(spares, "spare")}` : "");
    fill(byId("members"), shown.slice(0, SHOWN_MEMBERS), (list) => list.map(this.memberRow, this));
  }

  memberRow({process, name, up, address, pid, failure, left}) {
    const action = up ? "kill" : "restart";
    const button = element("button", {className: "link"}, action);
    button.onclick = () => this.inject({[action]: {process}});
    const state = up ? `up, pid ${pid}` : left ? "left" : `down: ${failure || "has not joined"}`;
    const detail = name && name !== String(process) ? `${name} · ${state}` : state;
    const className = up ? "up" : left ? "left" : "down";
    const row = element("li", {className, title: `${detail} ${address}`});
    row.append(element("b", {}, process), element("span", {}, detail), button);
    return row;
  }
}

const dashboard = new Dashboard();
dashboard.connect();
