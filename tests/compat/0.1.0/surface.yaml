--output edges.json: [.directed, '.directed: boolean', .edges, '.edges[]', '.edges[].output', '.edges[].output:
    number', '.edges[].source', '.edges[].source: string', '.edges[].target', '.edges[].target: string',
  .graph, .multigraph, '.multigraph: boolean', .nodes, '.nodes[]', '.nodes[].id', '.nodes[].id: string',
  '.nodes[].x', '.nodes[].x: number', '.nodes[].y', '.nodes[].y: number']
--output nodes.json: [.directed, '.directed: boolean', .edges, '.edges[]', '.edges[].source', '.edges[].source:
    string', '.edges[].target', '.edges[].target: string', .graph, .multigraph, '.multigraph: boolean',
  .nodes, '.nodes[]', '.nodes[].id', '.nodes[].id: string', '.nodes[].output', '.nodes[].output: number',
  '.nodes[].x', '.nodes[].x: number', '.nodes[].y', '.nodes[].y: number']
--print-outputs: ['[]', '[].node', '[].node: string', '[].output', '[].output: number', '[].round',
  '[].round: number']
GET /v1/events: [.episode, .episode.changed, '.episode.changed: number', .episode.episode, '.episode.episode:
    number', .episode.faulty_nodes, '.episode.faulty_nodes: number', .episode.first_round, '.episode.first_round:
    number', .episode.healed, '.episode.healed: boolean', .episode.radius, '.episode.radius: number',
  .episode.radius_bound, '.episode.radius_bound: number', .episode.recovery_rounds, '.episode.recovery_rounds:
    number', .episode.recovery_seconds, '.episode.recovery_seconds: number', .faults, .faults.count,
  '.faults.count: number', .faults.faults, '.faults.faults[]', '.faults.faults[].kind', '.faults.faults[].kind:
    string', '.faults.faults[].nodes', '.faults.faults[].nodes[]', '.faults.faults[].nodes[]: string',
  '.faults.faults[].processes', .faults.round, '.faults.round: number', .round, .round.legal, '.round.legal:
    boolean', .round.round, '.round.round: number', .round.uncontent, '.round.uncontent: number',
  .round.undecided, '.round.undecided: number', .status, .status.digest, '.status.digest: string',
  .status.edges, '.status.edges: number', .status.episode_count, '.status.episode_count: number',
  .status.interval_seconds, '.status.interval_seconds: number', .status.legal, '.status.legal: boolean',
  .status.nodes, '.status.nodes: number', .status.paused, '.status.paused: boolean', .status.processes,
  '.status.processes: number', .status.round, '.status.round: number', .status.started, '.status.started:
    boolean', .status.uncontent, '.status.uncontent: number', .status.undecided, '.status.undecided:
    number']
GET /v1/graph: [.directed, '.directed: boolean', .edges, '.edges[]', '.edges[].source', '.edges[].source:
    string', '.edges[].target', '.edges[].target: string', .graph, .multigraph, '.multigraph: boolean',
  .nodes, '.nodes[]', '.nodes[].id', '.nodes[].id: string', '.nodes[].output', '.nodes[].output: number',
  '.nodes[].x', '.nodes[].x: number', '.nodes[].y', '.nodes[].y: number']
GET /v1/nodes/0: [.degree, '.degree: number', .id, '.id: string', .label, '.label: string', .output,
  '.output: number', .ports, '.ports[]', '.ports[].inbox', '.ports[].inbox[]', '.ports[].inbox[].name',
  '.ports[].inbox[].name: string', '.ports[].inbox[].value', '.ports[].inbox[].value: string', '.ports[].neighbor',
  '.ports[].neighbor: string', '.ports[].port', '.ports[].port: number', '.ports[].registers', '.ports[].registers[]',
  '.ports[].registers[].name', '.ports[].registers[].name: string', '.ports[].registers[].value',
  '.ports[].registers[].value: string', .process, '.process: number', .registers, '.registers[]',
  '.registers[].name', '.registers[].name: string', '.registers[].value', '.registers[].value: string',
  .round, '.round: number', .state, '.state: string']
GET /v1/nodes/none: [.error, '.error: string']
GET /v1/status?episodes=1: [.algorithm, '.algorithm: string', .colors, '.colors: number', .cut_links,
  .digest, '.digest: string', .edges, '.edges: number', .episode_count, '.episode_count: number',
  .episodes, '.episodes[]', '.episodes[].changed', '.episodes[].changed: number', '.episodes[].episode',
  '.episodes[].episode: number', '.episodes[].faulty_nodes', '.episodes[].faulty_nodes: number', '.episodes[].first_round',
  '.episodes[].first_round: number', '.episodes[].healed', '.episodes[].healed: boolean', '.episodes[].radius',
  '.episodes[].radius: number', '.episodes[].radius_bound', '.episodes[].radius_bound: number', '.episodes[].recovery_rounds',
  '.episodes[].recovery_rounds: number', '.episodes[].recovery_seconds', '.episodes[].recovery_seconds:
    number', .interval_seconds, '.interval_seconds: number', .legal, '.legal: boolean', .line_graph,
  '.line_graph: boolean', .members, '.members[]', '.members[].address', '.members[].address: string',
  '.members[].failure', '.members[].failure: string', '.members[].name', '.members[].name: string',
  '.members[].pid', '.members[].pid: number', '.members[].process', '.members[].process: number',
  '.members[].up', '.members[].up: boolean', .messages, '.messages: number', .nodes, '.nodes: number',
  .open_episode, .outputs_on, '.outputs_on: string', .paused, '.paused: boolean', .processes, '.processes:
    number', .round, '.round: number', .seed, '.seed: number', .started, '.started: boolean', .startup_rounds,
  '.startup_rounds: number', .sync, '.sync: string', .tcp_bytes, '.tcp_bytes: number', .uncontent,
  '.uncontent: number', .undecided, '.undecided: number', .violations]
POST /v1/faults: [.applied, '.applied[]', '.applied[].kind', '.applied[].kind: string', '.applied[].nodes',
  '.applied[].nodes[]', '.applied[].nodes[]: string', '.applied[].round', '.applied[].round: number',
  .applied_count, '.applied_count: number', .finished, '.finished: boolean', .round, '.round: number']
POST /v1/pace?interval=0: [.digest, '.digest: string', .edges, '.edges: number', .episode_count, '.episode_count:
    number', .interval_seconds, '.interval_seconds: number', .legal, '.legal: boolean', .nodes, '.nodes:
    number', .paused, '.paused: boolean', .processes, '.processes: number', .round, '.round: number',
  .started, '.started: boolean', .uncontent, '.uncontent: number', .undecided, '.undecided: number']
POST /v1/pause: [.digest, '.digest: string', .edges, '.edges: number', .episode_count, '.episode_count:
    number', .interval_seconds, '.interval_seconds: number', .legal, '.legal: boolean', .nodes, '.nodes:
    number', .paused, '.paused: boolean', .processes, '.processes: number', .round, '.round: number',
  .started, '.started: boolean', .uncontent, '.uncontent: number', .undecided, '.undecided: number']
POST /v1/resume: [.digest, '.digest: string', .edges, '.edges: number', .episode_count, '.episode_count:
    number', .interval_seconds, '.interval_seconds: number', .legal, '.legal: boolean', .nodes, '.nodes:
    number', .paused, '.paused: boolean', .processes, '.processes: number', .round, '.round: number',
  .started, '.started: boolean', .uncontent, '.uncontent: number', .undecided, '.undecided: number']
POST /v1/step?rounds=1: [.digest, '.digest: string', .edges, '.edges: number', .episode_count, '.episode_count:
    number', .interval_seconds, '.interval_seconds: number', .legal, '.legal: boolean', .nodes, '.nodes:
    number', .paused, '.paused: boolean', .processes, '.processes: number', .round, '.round: number',
  .started, '.started: boolean', .uncontent, '.uncontent: number', .undecided, '.undecided: number']
algorithms: [coloring, edge-coloring, incremental-coloring, incremental-edge-coloring, long, matching,
  maximal-coloring, maximal-edge-coloring, mis, ssmm, tight-coloring, tight-edge-coloring]
chaos --json: [.algorithm, '.algorithm: string', .checks, .checks.closure, '.checks.closure: string',
  .checks.convergence, '.checks.convergence: string', .checks.exceptions, '.checks.exceptions: string',
  .checks.message-bound, '.checks.message-bound: string', .checks.radius, '.checks.radius: string',
  .checks.settling, '.checks.settling: string', .episodes, '.episodes: number', .failure, .line_graph,
  '.line_graph: boolean', .max_message_bits, '.max_message_bits: number', .passed, '.passed: boolean',
  .radius, '.radius: number', .radius_bound, '.radius_bound: number', .rounds, '.rounds: number',
  .schedules, '.schedules: number', .seconds, '.seconds: number', .seed, '.seed: number', .slowest,
  .slowest.command, '.slowest.command: string', .slowest.digest, '.slowest.digest: string', .slowest.graph,
  '.slowest.graph: string', .slowest.recovery_rounds, '.slowest.recovery_rounds: number', .slowest.repeats,
  '.slowest.repeats: boolean', .slowest.scenario, '.slowest.scenario: string', .slowest.scenario_file,
  '.slowest.scenario_file: string', .slowest.seed, '.slowest.seed: number', .slowest.steps, '.slowest.steps:
    number', .slowest.steps_before_shrinking, '.slowest.steps_before_shrinking: number', .sync, '.sync:
    string']
check --json: [.algorithm, '.algorithm: string', .checks, .checks.bounded_propagation, .checks.bounded_propagation.detail,
  '.checks.bounded_propagation.detail: string', .checks.bounded_propagation.method, '.checks.bounded_propagation.method:
    string', .checks.bounded_propagation.scope, '.checks.bounded_propagation.scope: string', .checks.bounded_propagation.status,
  '.checks.bounded_propagation.status: string', .checks.dead_ends, .checks.dead_ends.detail, '.checks.dead_ends.detail:
    string', .checks.dead_ends.method, '.checks.dead_ends.method: string', .checks.dead_ends.scope,
  '.checks.dead_ends.scope: string', .checks.dead_ends.status, '.checks.dead_ends.status: string',
  .checks.decision_obliviousness, .checks.decision_obliviousness.detail, '.checks.decision_obliviousness.detail:
    string', .checks.decision_obliviousness.status, '.checks.decision_obliviousness.status: string',
  .checks.detection, .checks.detection.detail, '.checks.detection.detail: string', .checks.detection.status,
  '.checks.detection.status: string', .checks.gap_freeness, .checks.gap_freeness.detail, '.checks.gap_freeness.detail:
    string', .checks.gap_freeness.method, '.checks.gap_freeness.method: string', .checks.gap_freeness.scope,
  '.checks.gap_freeness.scope: string', .checks.gap_freeness.status, '.checks.gap_freeness.status:
    string', .checks.healing, .checks.healing.detail, '.checks.healing.detail: string', .checks.healing.method,
  '.checks.healing.method: string', .checks.healing.scope, '.checks.healing.scope: string', .checks.healing.status,
  '.checks.healing.status: string', .checks.message_bound, .checks.message_bound.detail, '.checks.message_bound.detail:
    string', .checks.message_bound.method, '.checks.message_bound.method: string', .checks.message_bound.scope,
  '.checks.message_bound.scope: string', .checks.message_bound.status, '.checks.message_bound.status:
    string', .checks.overlap, .checks.overlap.detail, '.checks.overlap.detail: string', .checks.overlap.method,
  '.checks.overlap.method: string', .checks.overlap.scope, '.checks.overlap.scope: string', .checks.overlap.status,
  '.checks.overlap.status: string', .checks.port_consistency, .checks.port_consistency.detail, '.checks.port_consistency.detail:
    string', .checks.port_consistency.status, '.checks.port_consistency.status: string', .checks.progress,
  .checks.progress.detail, '.checks.progress.detail: string', .checks.progress.method, '.checks.progress.method:
    string', .checks.progress.scope, '.checks.progress.scope: string', .checks.progress.status, '.checks.progress.status:
    string', .checks.respectful_decisions, .checks.respectful_decisions.detail, '.checks.respectful_decisions.detail:
    string', .checks.respectful_decisions.method, '.checks.respectful_decisions.method: string', .checks.respectful_decisions.scope,
  '.checks.respectful_decisions.scope: string', .checks.respectful_decisions.status, '.checks.respectful_decisions.status:
    string', .colors, '.colors: number', .cores, .cores.1, '.cores.1[]', '.cores.1[][]', '.cores.1[][]:
    number', .cores.2, '.cores.2[]', '.cores.2[][]', '.cores.2[][]: number', .eligible, '.eligible:
    boolean', .gap_free, '.gap_free: boolean', .labels, '.labels: string', .line_graph, '.line_graph:
    boolean', .max_degree, '.max_degree: number', .message_bound_bits, '.message_bound_bits: number',
  .multiset_size, '.multiset_size: number', .notes, .propagation_radius, '.propagation_radius: number',
  .seed, '.seed: number', .supportive_digraph, '.supportive_digraph[]', '.supportive_digraph[][]',
  '.supportive_digraph[][]: number']
graph --json: [.edges, '.edges: number', .isolated_nodes, '.isolated_nodes: number', .max_degree,
  '.max_degree: number', .nodes, '.nodes: number', .seed, '.seed: number']
headers: [reknit/api/algorithm.hpp, reknit/api/coins.hpp, reknit/api/edge_detection.hpp, reknit/api/layout.hpp,
  reknit/api/plugin.hpp, reknit/api/procedure.hpp, reknit/api/record.hpp, reknit/base/atomic_file.hpp,
  reknit/base/errors.hpp, reknit/base/types.hpp, reknit/lcl/analysis.hpp, reknit/lcl/multiset.hpp,
  reknit/lcl/predicate.hpp, reknit/lcl/predicates.hpp]
inject --json: [.applied, '.applied[]', '.applied[].kind', '.applied[].kind: string', '.applied[].nodes',
  '.applied[].nodes[]', '.applied[].nodes[]: string', '.applied[].round', '.applied[].round: number',
  .applied_count, '.applied_count: number', .episodes, '.episodes[]', '.episodes[].changed', '.episodes[].changed:
    number', '.episodes[].episode', '.episodes[].episode: number', '.episodes[].faulty_nodes', '.episodes[].faulty_nodes:
    number', '.episodes[].first_round', '.episodes[].first_round: number', '.episodes[].healed', '.episodes[].healed:
    boolean', '.episodes[].radius', '.episodes[].radius: number', '.episodes[].radius_bound', '.episodes[].radius_bound:
    number', '.episodes[].recovery_rounds', '.episodes[].recovery_rounds: number', '.episodes[].recovery_seconds',
  '.episodes[].recovery_seconds: number', .finished, '.finished: boolean', .legal, '.legal: boolean',
  .round, '.round: number']
inspect --json: [.degree, '.degree: number', .id, '.id: string', .label, '.label: string', .output,
  '.output: number', .ports, '.ports[]', '.ports[].inbox', '.ports[].inbox[]', '.ports[].inbox[].name',
  '.ports[].inbox[].name: string', '.ports[].inbox[].value', '.ports[].inbox[].value: string', '.ports[].neighbor',
  '.ports[].neighbor: string', '.ports[].port', '.ports[].port: number', '.ports[].registers', '.ports[].registers[]',
  '.ports[].registers[].name', '.ports[].registers[].name: string', '.ports[].registers[].value',
  '.ports[].registers[].value: string', .process, '.process: number', .registers, '.registers[]',
  '.registers[].name', '.registers[].name: string', '.registers[].value', '.registers[].value: string',
  .round, '.round: number', .state, '.state: string']
metrics: [reknit_cut_links, reknit_cut_links gauge, reknit_edges, reknit_edges gauge, reknit_episodes_total,
  reknit_episodes_total counter, reknit_faults_total, reknit_faults_total counter, reknit_legal, reknit_legal
    gauge, reknit_messages_total, reknit_messages_total counter, reknit_nodes, reknit_nodes gauge,
  reknit_paused, reknit_paused gauge, reknit_processes_down, reknit_processes_down gauge, reknit_processes_up,
  reknit_processes_up gauge, reknit_recovery_rounds summary, reknit_recovery_rounds_count, reknit_recovery_rounds_sum,
  reknit_recovery_seconds summary, reknit_recovery_seconds_count, reknit_recovery_seconds_sum, reknit_rounds_total,
  reknit_rounds_total counter, reknit_tcp_bytes_total, reknit_tcp_bytes_total counter, reknit_uncontent,
  reknit_uncontent gauge, reknit_undecided, reknit_undecided gauge, reknit_violations_total, reknit_violations_total
    counter]
pages: [/, /healthz]
pause --json: [.digest, '.digest: string', .edges, '.edges: number', .episode_count, '.episode_count:
    number', .interval_seconds, '.interval_seconds: number', .legal, '.legal: boolean', .nodes, '.nodes:
    number', .paused, '.paused: boolean', .processes, '.processes: number', .round, '.round: number',
  .started, '.started: boolean', .uncontent, '.uncontent: number', .undecided, '.undecided: number']
reknit algorithms: [--log-level VALUE, --log-level debug, --log-level error, --log-level info, --log-level
    off, --log-level warn, --plugin VALUE]
reknit chaos: [--algorithm VALUE, --colors VALUE, --columns VALUE, --delimiter VALUE, --encoding VALUE,
  --epsilon VALUE, --format VALUE, --graph VALUE, --header VALUE, --header no, --header yes, --json,
  --junit VALUE, --line-graph, --link-ends VALUE, --link-ends ids, --link-ends positions, --log-level
    VALUE, --log-level debug, --log-level error, --log-level info, --log-level off, --log-level warn,
  --max-degree VALUE, --max-rounds VALUE, --output VALUE, --plugin VALUE, --report VALUE, --schedules
    VALUE, --seconds VALUE, --seed VALUE, --start VALUE, --start clean, --start random, --sync VALUE,
  --sync lockstep, --sync pipelined, --sync pps, --threads VALUE, --worst]
reknit check: [--algorithm VALUE, --colors VALUE, --columns VALUE, --delimiter VALUE, --dot VALUE,
  --effort VALUE, --encoding VALUE, --epsilon VALUE, --format VALUE, --graph VALUE, --header VALUE,
  --header no, --header yes, --json, --line-graph, --link-ends VALUE, --link-ends ids, --link-ends
    positions, --log-level VALUE, --log-level debug, --log-level error, --log-level info, --log-level
    off, --log-level warn, --max-degree VALUE, --multiset-size VALUE, --plugin VALUE, --seed VALUE,
  --sync VALUE, --sync lockstep, --sync pipelined, --sync pps]
reknit coordinator: [--algorithm VALUE, --colors VALUE, --columns VALUE, --deadline VALUE, --delimiter
    VALUE, --encoding VALUE, --epsilon VALUE, --format VALUE, --graph VALUE, --header VALUE, --header
    no, --header yes, --http VALUE, --http off, --http-cert VALUE, --http-host VALUE, --http-key VALUE,
  --insecure, --interval VALUE, --join-timeout VALUE, --json, --line-graph, --link-ends VALUE, --link-ends
    ids, --link-ends positions, --listen VALUE, --log-level VALUE, --log-level debug, --log-level
    error, --log-level info, --log-level off, --log-level warn, --max-degree VALUE, --max-rounds VALUE,
  --min-rounds VALUE, --once, --output VALUE, --paused, --plugin VALUE, --processes VALUE, --processes
    each, --record VALUE, --scenario VALUE, --schedule VALUE, --schedule dense, --schedule sparse,
  --secret-file VALUE, --seed VALUE, --start VALUE, --start clean, --start random, --state VALUE,
  --sync VALUE, --sync lockstep, --sync pipelined, --sync pps, --threads VALUE]
reknit graph: [--columns VALUE, --delimiter VALUE, --encoding VALUE, --format VALUE, --header VALUE,
  --header no, --header yes, --json, --link-ends VALUE, --link-ends ids, --link-ends positions, --log-level
    VALUE, --log-level debug, --log-level error, --log-level info, --log-level off, --log-level warn,
  --output VALUE, --seed VALUE]
reknit inject: [--http VALUE, --http-ca VALUE, --json, --log-level VALUE, --log-level debug, --log-level
    error, --log-level info, --log-level off, --log-level warn, --scenario VALUE, --secret-file VALUE,
  --wait VALUE]
reknit inspect: [--http VALUE, --http-ca VALUE, --json, --log-level VALUE, --log-level debug, --log-level
    error, --log-level info, --log-level off, --log-level warn, --secret-file VALUE]
reknit pause: [--http VALUE, --http-ca VALUE, --json, --log-level VALUE, --log-level debug, --log-level
    error, --log-level info, --log-level off, --log-level warn, --secret-file VALUE]
reknit replay: [--json, --log-level VALUE, --log-level debug, --log-level error, --log-level info,
  --log-level off, --log-level warn, --output VALUE, --plugin VALUE, --report VALUE]
reknit resume: [--http VALUE, --http-ca VALUE, --interval VALUE, --json, --log-level VALUE, --log-level
    debug, --log-level error, --log-level info, --log-level off, --log-level warn, --secret-file VALUE]
reknit run: [--algorithm VALUE, --colors VALUE, --columns VALUE, --deadline VALUE, --delimiter VALUE,
  --encoding VALUE, --epsilon VALUE, --format VALUE, --graph VALUE, --header VALUE, --header no, --header
    yes, --http VALUE, --http off, --http-cert VALUE, --http-host VALUE, --http-key VALUE, --insecure,
  --interval VALUE, --json, --line-graph, --link-ends VALUE, --link-ends ids, --link-ends positions,
  --log-level VALUE, --log-level debug, --log-level error, --log-level info, --log-level off, --log-level
    warn, --max-degree VALUE, --max-rounds VALUE, --min-rounds VALUE, --output VALUE, --paused, --plugin
    VALUE, --processes VALUE, --processes each, --record VALUE, --report VALUE, --scenario VALUE,
  --schedule VALUE, --schedule dense, --schedule sparse, --secret-file VALUE, --seed VALUE, --start
    VALUE, --start clean, --start random, --sync VALUE, --sync lockstep, --sync pipelined, --sync
    pps, --threads VALUE, --ui]
reknit status: [--http VALUE, --http-ca VALUE, --json, --log-level VALUE, --log-level debug, --log-level
    error, --log-level info, --log-level off, --log-level warn, --secret-file VALUE, --wait VALUE]
reknit step: [--http VALUE, --http-ca VALUE, --json, --log-level VALUE, --log-level debug, --log-level
    error, --log-level info, --log-level off, --log-level warn, --secret-file VALUE]
reknit sweep: [--algorithm VALUE, --colors VALUE, --columns VALUE, --degree VALUE, --delimiter VALUE,
  --encoding VALUE, --episodes VALUE, --epsilon VALUE, --format VALUE, --graph VALUE, --header VALUE,
  --header no, --header yes, --json, --k VALUE, --line-graph, --link-ends VALUE, --link-ends ids,
  --link-ends positions, --log-level VALUE, --log-level debug, --log-level error, --log-level info,
  --log-level off, --log-level warn, --max-degree VALUE, --max-rounds VALUE, --nodes VALUE, --only
    VALUE, --output VALUE, --plots VALUE, --plugin VALUE, --preset VALUE, --preset paper, --report
    VALUE, --seed VALUE, --seeds VALUE, --sync VALUE, --threads VALUE]
reknit watch: [--episodes VALUE, --http VALUE, --http-ca VALUE, --json, --log-level VALUE, --log-level
    debug, --log-level error, --log-level info, --log-level off, --log-level warn, --rounds, --secret-file
    VALUE]
reknit-node: [--advertise VALUE, --coordinator VALUE, --insecure, --listen VALUE, --log-level VALUE,
  --log-level debug, --log-level error, --log-level info, --log-level off, --log-level warn, --name
    VALUE, --neighbors VALUE, --node VALUE, --plugin VALUE, --print-outputs, --secret-file VALUE]
replay --json: [.algorithm, '.algorithm: string', .colors, '.colors: number', .digest, '.digest: string',
  .edges, '.edges: number', .episodes, '.episodes[]', '.episodes[].changed', '.episodes[].changed:
    number', '.episodes[].faulty_nodes', '.episodes[].faulty_nodes: number', '.episodes[].first_round',
  '.episodes[].first_round: number', '.episodes[].healed', '.episodes[].healed: boolean', '.episodes[].radius',
  '.episodes[].radius: number', '.episodes[].radius_bound', '.episodes[].radius_bound: number', '.episodes[].recovery_rounds',
  '.episodes[].recovery_rounds: number', '.episodes[].recovery_seconds', '.episodes[].recovery_seconds:
    number', .legal, '.legal: boolean', .line_graph, '.line_graph: boolean', .load_seconds, '.load_seconds:
    number', .matches, '.matches: boolean', .max_degree, '.max_degree: number', .max_message_bits,
  '.max_message_bits: number', .message_bound_bits, '.message_bound_bits: number', .messages, '.messages:
    number', .nodes, '.nodes: number', .overflowed_fields, .processes, '.processes: number', .recorded_digest,
  '.recorded_digest: string', .round_seconds, '.round_seconds: number', .rounds, '.rounds: number',
  .seed, '.seed: number', .startup_rounds, '.startup_rounds: number', .sync, '.sync: string', .tcp_bytes,
  '.tcp_bytes: number', .truncated, '.truncated: boolean', .violations]
resume --json: [.digest, '.digest: string', .edges, '.edges: number', .episode_count, '.episode_count:
    number', .interval_seconds, '.interval_seconds: number', .legal, '.legal: boolean', .nodes, '.nodes:
    number', .paused, '.paused: boolean', .processes, '.processes: number', .round, '.round: number',
  .started, '.started: boolean', .uncontent, '.uncontent: number', .undecided, '.undecided: number']
routes: [get /healthz, get /metrics, get /openapi.yaml, get /v1/events, get /v1/graph, 'get /v1/nodes/{id}',
  get /v1/status, post /v1/faults, post /v1/pace, post /v1/pause, post /v1/resume, post /v1/step]
run --json: [.algorithm, '.algorithm: string', .colors, '.colors: number', .digest, '.digest: string',
  .edges, '.edges: number', .episodes, '.episodes[]', '.episodes[].changed', '.episodes[].changed:
    number', '.episodes[].faulty_nodes', '.episodes[].faulty_nodes: number', '.episodes[].first_round',
  '.episodes[].first_round: number', '.episodes[].healed', '.episodes[].healed: boolean', '.episodes[].radius',
  '.episodes[].radius: number', '.episodes[].radius_bound', '.episodes[].radius_bound: number', '.episodes[].recovery_rounds',
  '.episodes[].recovery_rounds: number', '.episodes[].recovery_seconds', '.episodes[].recovery_seconds:
    number', .legal, '.legal: boolean', .line_graph, '.line_graph: boolean', .load_seconds, '.load_seconds:
    number', .max_degree, '.max_degree: number', .max_message_bits, '.max_message_bits: number', .message_bound_bits,
  '.message_bound_bits: number', .messages, '.messages: number', .nodes, '.nodes: number', .overflowed_fields,
  .processes, '.processes: number', .round_seconds, '.round_seconds: number', .rounds, '.rounds: number',
  .seed, '.seed: number', .startup_rounds, '.startup_rounds: number', .sync, '.sync: string', .tcp_bytes,
  '.tcp_bytes: number', .violations]
status --json: [.algorithm, '.algorithm: string', .colors, '.colors: number', .cut_links, .digest,
  '.digest: string', .edges, '.edges: number', .episode_count, '.episode_count: number', .episodes,
  '.episodes[]', '.episodes[].changed', '.episodes[].changed: number', '.episodes[].episode', '.episodes[].episode:
    number', '.episodes[].faulty_nodes', '.episodes[].faulty_nodes: number', '.episodes[].first_round',
  '.episodes[].first_round: number', '.episodes[].healed', '.episodes[].healed: boolean', '.episodes[].radius',
  '.episodes[].radius: number', '.episodes[].radius_bound', '.episodes[].radius_bound: number', '.episodes[].recovery_rounds',
  '.episodes[].recovery_rounds: number', '.episodes[].recovery_seconds', '.episodes[].recovery_seconds:
    number', .interval_seconds, '.interval_seconds: number', .legal, '.legal: boolean', .line_graph,
  '.line_graph: boolean', .members, '.members[]', '.members[].address', '.members[].address: string',
  '.members[].failure', '.members[].failure: string', '.members[].name', '.members[].name: string',
  '.members[].pid', '.members[].pid: number', '.members[].process', '.members[].process: number',
  '.members[].up', '.members[].up: boolean', .messages, '.messages: number', .nodes, '.nodes: number',
  .open_episode, .outputs_on, '.outputs_on: string', .paused, '.paused: boolean', .processes, '.processes:
    number', .round, '.round: number', .seed, '.seed: number', .started, '.started: boolean', .startup_rounds,
  '.startup_rounds: number', .sync, '.sync: string', .tcp_bytes, '.tcp_bytes: number', .uncontent,
  '.uncontent: number', .undecided, '.undecided: number', .violations]
step --json: [.digest, '.digest: string', .edges, '.edges: number', .episode_count, '.episode_count:
    number', .interval_seconds, '.interval_seconds: number', .legal, '.legal: boolean', .nodes, '.nodes:
    number', .paused, '.paused: boolean', .processes, '.processes: number', .round, '.round: number',
  .started, '.started: boolean', .uncontent, '.uncontent: number', .undecided, '.undecided: number']
sweep --json: [.failures, .passed, '.passed: boolean', .points, '.points[]', '.points[].algorithm',
  '.points[].algorithm: string', '.points[].centre', '.points[].colors', '.points[].colors: number',
  '.points[].degree_bound', '.points[].degree_bound: number', '.points[].experiment', '.points[].experiment:
    string', '.points[].gap', '.points[].gap: number', '.points[].graph', '.points[].graph: string',
  '.points[].healed', '.points[].healed: boolean', '.points[].k', '.points[].k: number', '.points[].line_graph',
  '.points[].line_graph: boolean', '.points[].local_rounds', '.points[].message_bits', '.points[].message_bits:
    number', '.points[].other_clusters', '.points[].other_clusters: number', '.points[].radius', '.points[].radius:
    number', '.points[].radius_bound', '.points[].radius_bound: number', '.points[].recovery_rounds',
  '.points[].recovery_rounds.ci95', '.points[].recovery_rounds.ci95: number', '.points[].recovery_rounds.mean',
  '.points[].recovery_rounds.mean: number', '.points[].startup_rounds', '.points[].startup_rounds.ci95',
  '.points[].startup_rounds.ci95: number', '.points[].startup_rounds.mean', '.points[].startup_rounds.mean:
    number', '.points[].sync', '.points[].sync: string', .seed, '.seed: number', .seeds, '.seeds:
    number']
sweep --output: [algorithm, centre, changed, colors, degree_bound, edges, episode, experiment, faulty_nodes,
  gap, graph, healed, k, line_graph, local_rounds, max_degree, message_bits, nodes, other_clusters,
  radius, radius_bound, recovery_rounds, seed, startup_rounds, sync]
