"""The image and the Compose demos, on a real Docker engine."""

import itertools
import json
import os

import pytest
from commands import Api, docker, inspect, is_healthy, run, unique
from harness import BIN, ROOT, until
from legality import assert_matching, assert_mis, faults_in
from main_job import assert_serves_the_dashboard

DEMOS = ROOT / "deploy/compose"
WHOLE = {"nodes": 144, "edges": 288, "processes": 4}


class Project:
    def __init__(self, image):
        has_plugin = run("docker", "compose", "version", status=None).returncode == 0
        self.program = ["docker", "compose"] if has_plugin else ["docker-compose"]
        self.name = unique("project")
        self.folder = DEMOS
        self.env = {"IMAGE": image, "DASHBOARD_PORT": "", "REKNIT_GRAPH": "torus:12x12"}
        self.env |= {"REKNIT_SEED": "1", "REKNIT_DEADLINE": "3", "COMPOSE_HTTP_TIMEOUT": "300"}

    def __call__(self, *arguments, **options):
        command = [*self.program, "--project-name", self.name, *arguments]
        return run(*command, cwd=self.folder, env=self.env, **options).stdout

    def ids(self, service):
        return self("ps", "-q", service).split()

    def api(self, service="coordinator"):
        (coordinator,) = self.ids(service)
        return Api.of(coordinator, docker("exec", coordinator, "cat", "/etc/reknit/secret"))


@pytest.fixture
def compose(image):
    project = Project(image)
    yield project
    print(project("logs", "--no-color", status=None))
    project("--profile", "chaos", "down", "--volumes", "--timeout", 1)
    for kind in ("container", "ls", "--all"), ("network", "ls"), ("volume", "ls"):
        assert project.name not in docker(*kind)


def address_of(container):
    (network,) = inspect(container)["NetworkSettings"]["Networks"].values()
    return network["IPAddress"]


def heals(api, **expected):
    """Returns how many nodes are left, once the checker agrees that they are legal."""
    status = api.legal(**expected)
    graph = api.call("/v1/graph")
    assert_mis(graph)
    assert len(graph["nodes"]) == status["nodes"]
    return status["nodes"]


def outputs_of(api):
    return {node["id"]: node["output"] for node in api.call("/v1/graph")["nodes"]}


def test_the_image_runs_a_job_without_root(image):
    assert docker("run", "--rm", "--entrypoint", "id", image, "-u") == "7400"
    job = ("run", "--graph", "ring:9", "--algorithm", "mis", "--json")
    assert json.loads(docker("run", "--rm", image, *job))["legal"]


def test_the_cluster_heals_when_containers_fail_and_return(compose, containers, image):
    compose("up", "--detach")
    api = compose.api()
    heals(api, **WHOLE)
    assert_serves_the_dashboard(api)
    assert api.url.startswith("http://127.0.0.1:")
    assert api.request("/v1/status", headers={"Authorization": "Bearer wrong"})[0] == 401
    killed, paused, cut_off, survivor = nodes = compose.ids("node")
    network = f"{compose.name}_default"
    old_address = address_of(cut_off)

    docker("kill", killed)
    after_kill = heals(api, processes=3)
    docker("pause", paused)
    after_pause = heals(api, processes=2)
    docker("network", "disconnect", network, cut_off)
    assert 0 < heals(api, processes=1) < after_pause < after_kill < WHOLE["nodes"]
    until(lambda: not is_healthy(cut_off), "the health check to fail")
    assert is_healthy(survivor)

    # Other containers take the two addresses that are free, so that the nodes get new ones.
    for _ in range(2):
        containers.start("--network", network, "--entrypoint", "sleep", image, "infinity")
    docker("network", "connect", network, cut_off)
    assert address_of(cut_off) != old_address
    assert heals(api, processes=2) == after_pause
    docker("unpause", paused)
    assert heals(api, processes=3) == after_kill
    docker("start", killed)
    heals(api, **WHOLE)
    containers.close()

    # Had SIGTERM not ended them, Docker would kill them, and the status would be 137.
    everything = [*nodes, *compose.ids("coordinator")]
    compose("stop")
    assert [inspect(container)["State"]["ExitCode"] for container in everything] == [0] * 5


def test_a_spare_container_takes_over_and_a_new_coordinator_loses_nothing(compose):
    compose("up", "--detach", "--scale", "node=5")
    api = compose.api()
    victim = api.legal(**WHOLE)["members"][0]["name"]
    docker("kill", victim)
    until(lambda: api.status()["members"][0]["name"] != victim, "the spare to take over")
    heals(api, **WHOLE)

    api.inject({"remove-node": "0"}, {"corrupt": {"count": 100}}, {"wait": "legal"})
    changed = WHOLE | {"nodes": 143, "edges": 284}
    heals(api, **changed)
    before = outputs_of(api)
    compose("kill", "coordinator")
    compose("rm", "--force", "coordinator")
    compose("up", "--detach", "--no-deps", "coordinator")
    api = compose.api()
    heals(api, **changed)
    assert outputs_of(api) == before


def test_the_chaos_profile_exits_0_when_every_fault_healed(compose):
    compose.env["CHAOS_SECONDS"] = "5"
    said = compose("--profile", "chaos", "up", "--no-color", "--exit-code-from", "chaos")
    assert "chaos: passed" in said
    assert "a scenario orders: RESTART" in compose("logs", "node")


def test_the_chaos_profile_exits_1_when_the_network_hangs(compose):
    # The control: with a plain clock, a matching never recovers from clocks that disagree.
    compose.env |= {"REKNIT_ALGORITHM": "matching", "REKNIT_SYNC": "lockstep"}
    compose.env |= {"CHAOS_SECONDS": "120", "CHAOS_PATIENCE": "5"}
    said = compose("--profile", "chaos", "up", "--no-color", "--exit-code-from", "chaos", status=1)
    assert "chaos: FAILED: it did not heal" in said


def generate(*arguments, **options):
    path = f"{BIN}:{os.environ['PATH']}"
    return run(DEMOS / "from-graph.py", *arguments, env={"PATH": path}, **options)


def test_any_graph_becomes_one_container_for_each_node(compose, tmp_path):
    names = ["New York", "new-york", '$HOME\'s "a": #1', "node 4", "-東京🗼"]
    edges = [{"source": a, "target": b} for a, b in itertools.pairwise(names)]
    graph = json.dumps({"nodes": [{"id": name} for name in names], "edges": edges})
    generate("-", tmp_path / "demo", "--algorithm", "matching", "--deadline", "3", input=graph)
    compose.folder = tmp_path / "demo"
    compose("up", "--detach")
    api = compose.api()
    assert [member["name"] for member in api.legal(nodes=5, edges=4)["members"]] == names
    assert_matching(api.call("/v1/graph"))

    compose("stop", "node-new-york-2")
    api.legal(nodes=4)
    result = api.call("/v1/graph")
    assert set(names) - {node["id"] for node in result["nodes"]} == {"new-york"}
    assert_matching(result)


def printed_by(container):
    """The last line of its --print-outputs."""
    return json.loads((docker("logs", container).splitlines() or ["{}"])[-1])


def await_coloring(containers, edges):
    """Waits until these nodes print a proper colouring, and miss just their other neighbours."""

    def reached():
        lines = {name: printed_by(container) for name, container in containers.items()}
        for name, line in lines.items():
            near = {end for edge in edges if name in edge for end in edge}
            if set(line.get("unreachable", [])) != near - set(lines):
                return None
        result = {
            "nodes": [{"id": name, "output": line.get("output")} for name, line in lines.items()],
            "edges": [{"source": a, "target": b} for a, b in edges if {a, b} <= set(lines)],
        }
        legal = not faults_in(result, "proper", "nodes", 50)
        return legal and {name: line["output"] for name, line in lines.items()}

    return until(reached, f"a colouring of {list(containers)}")


def test_peers_heal_by_themselves_and_keep_their_outputs(compose, tmp_path):
    hosts = {"a": "node-a", "$B=1, 2": "node-b-1-2", "c": "node-c", "東京": "node"}
    edges = list(itertools.pairwise(hosts))
    graph = {"nodes": [{"id": name} for name in hosts]}
    graph["edges"] = [{"source": a, "target": b} for a, b in edges]
    compose.folder = tmp_path / "demo"
    options = ("--peers", "--watcher", "--algorithm", "coloring", "--colors", 50, "--seed", 1)
    generate("-", compose.folder, *options, input=json.dumps(graph))
    compose("up", "--detach")
    nodes = {name: compose.ids(host)[0] for name, host in hosts.items()}
    api = compose.api("watcher")
    api.legal(nodes=4, edges=3)

    # Colours that the nodes did not draw by themselves. The two that are equal are not neighbours.
    shared, second, last, *_ = set(range(40, 50)) - set(await_coloring(nodes, edges).values())
    chosen = dict(zip(hosts, [shared, second, shared, last], strict=True))
    api.inject(*({"set-output": {"node": name, "value": chosen[name]}} for name in hosts))
    until(lambda: await_coloring(nodes, edges) == chosen, "the chosen colours")
    compose("stop", "watcher")

    docker("kill", nodes["東京"])
    others = {name: nodes[name] for name in list(hosts)[:3]}
    await_coloring(others, edges)
    assert all(map(is_healthy, others.values()))
    with (compose.folder / "peers/node-a").open("a") as peers:
        peers.write("c=node-c:7401\n")
    docker("kill", "--signal", "HUP", nodes["a"])
    edges.append(("a", "c"))
    healed = await_coloring(others, edges)

    # Only the volumes are left.
    compose("kill")
    compose("rm", "--force")
    compose("up", "--detach")
    api = compose.api("watcher")
    api.legal(nodes=4, edges=4)
    assert outputs_of(api) == healed | {"東京": last}


def test_the_generator_refuses_what_cannot_work_and_overwrites_nothing(tmp_path):
    assert "1 to 1000" in generate("ring:1001", tmp_path / "big", status=2).stderr
    assert "missing.txt" in generate("missing.txt", tmp_path / "none", status=2).stderr
    assert "msi" in generate("ring:3", tmp_path / "typo", "--algorithm", "msi", status=2).stderr
    peers = (tmp_path / "peers", "--peers")
    assert "msi" in generate("ring:3", *peers, "--algorithm", "msi", status=2).stderr
    assert "4 neighbours" in generate("star:5", *peers, "--max-degree", 3, status=2).stderr
    commented = '{"nodes": [{"id": "a"}, {"id": "#"}], "edges": [{"source": "a", "target": "#"}]}'
    assert "rename" in generate("-", *peers, input=commented, status=2).stderr
    assert list(tmp_path.iterdir()) == []
    (tmp_path / "compose.yaml").write_text("mine")
    assert "not empty" in generate("ring:3", tmp_path, status=2).stderr
    assert (tmp_path / "compose.yaml").read_text() == "mine"
