"""Lists the names on which users' scripts can rely, by asking the programs themselves."""

import itertools
import json
import math
import re
import subprocess
import sys

from harness import mpi_environment

SCRIPTS = ("demo.sh", "reproduce.sh", "scaling.sh", "scan.sh", "simulate.sh")

# Prints each public name of the package, and for a function each parameter with its default.
PYTHON_NAMES = """
import inspect, json, sys, z2surf
run, names = z2surf.load(sys.argv[1]), []
members = [(name, getattr(z2surf, name)) for name in z2surf.__all__]
members += [(f"Run.{name}", getattr(run, name)) for name in dir(run) if name[0] != "_"]
for name, member in members:
    names.append(name)
    if inspect.isroutine(member):
        for place, p in enumerate(inspect.signature(member).parameters.values()):
            where = "keyword" if p.kind == p.KEYWORD_ONLY else place
            names.append(f"{name}({where}: {p.replace(annotation=p.empty)})")
print(json.dumps(names))
"""


def key_paths(value, path=""):
    """Each path to a value with its type, such as "G[].x[]: number"."""
    if isinstance(value, dict):
        return {found for key in value for found in key_paths(value[key], f"{path}.{key}")}
    if isinstance(value, list):
        return {found for entry in value for found in key_paths(entry, f"{path}[]")}
    kind = {bool: "boolean", str: "text", int: "number", float: "number"}.get(type(value))
    return {f"{path[1:]}: {kind}"} if kind else set()


def variables(text):
    return set(re.findall(r"\bZ2SURF\w*", text))


def flags(text):
    return set(re.findall(r"(?<![\w-])--[a-z][\w-]*", text))


def plant_strings(work):
    """Summaries of ideal strings. Real runs that allow every fit of the report would take hours."""

    def plant(extent, beta, weight, **results):
        name = f"planted{len(list(work.glob('planted*')))}"
        settings = {"lattice": {"extent": extent, "beta": beta}, "weight": weight}
        settings["update"] = {"algorithm": "A1", "patch": "all", "sweeps": 1}
        settings["run"] = {"seed": 100 + int(name[7:]), "output": name, "thermalization": 9}
        summary = {"format": 1, "settings": settings, "iterations": 1000, "complete": True}
        summary["theta"] = estimate(0.3, 1e-3)
        (work / name).mkdir()
        (work / name / "summary.json").write_text(json.dumps(summary | results))
        return name

    def estimate(value, error):
        return {"value": value, "error": error, "tau_int": 1.0}

    for beta, lengths in ((0.73, [24, 32]), (0.745, [11, 12, 13, 14, 16, 18, 22, 28])):
        sigma = 3.7 * (0.76141346 - beta) ** 1.26
        for n in lengths:
            energy = estimate(math.sqrt((sigma * n) ** 2 - math.pi * sigma / 3), 2e-7)
            yield plant([n, 96, 96], beta, {}, E0=energy | {"range": [4, 9]})
    levels = [math.sqrt((sigma * r) ** 2 - math.pi * sigma / 12) for r in range(5, 26)]
    forces = [estimate(b - a, 1e-5) | {"spoilt_by": []} for a, b in itertools.pairwise(levels)]
    yield plant([160, 80, 80], beta, {"reach": 25}, force=[None] * 5 + forces, luscher=[])
    for n in (30, 40):
        energy = sigma * n * n - math.log(50 * math.sqrt(sigma)) + 0.3915
        yield plant([n, n, 50], beta, {"wrap": 1}, interface=estimate(energy, 0.02))


def describe(checkout, program, work, environment):
    """Lists of names by kind. It makes its runs in the directory `work`."""
    environment = mpi_environment() | environment | {"Z2SURF": str(program)}

    def call(*words):
        options = {"cwd": work, "env": environment, "text": True, "stdout": subprocess.PIPE}
        return subprocess.run(words, check=True, **options).stdout

    def analyze(*words):
        return call(sys.executable, "-m", "z2surf", *words)

    def run(name, extent, beta, update, *overrides):
        (work / "run.cfg").write_text(
            f"lattice = {{ extent = {extent}; beta = {beta}; }}; update = {{ {update} }};"
            f'run = {{ output = "{name}"; thermalization = 200; iterations = 1500; bin = 5; }};'
            + ("analysis = { plateau = [2, 4]; };" if name.startswith("string") else "")
        )
        call(program, "run", "run.cfg", *(f"--set={each}" for each in overrides))
        return name

    commands = re.findall(r"^  ([a-z]+) ", call(program, "--help"), re.MULTILINE)
    found = {"z2surf": flags(call(program, "--help")) | set(commands)}
    for command in commands:
        found[f"z2surf {command}"] = flags(call(program, command, "--help"))
    for command in ("report", "scaling", "table"):
        found[f"z2surf-analyze {command}"] = flags(analyze(command, "--help"))
    for script in SCRIPTS:
        found[f"jobs/{script}"] = flags(call(checkout / "jobs" / script, "--help"))
    scripts = [*checkout.glob("jobs/*.sh"), *checkout.glob("jobs/*.sbatch")]
    found["jobs"] = {path.name for path in (*scripts, *checkout.glob("jobs/*.cfg"))}
    found["environment"] = variables("".join(path.read_text() for path in scripts))
    table = re.findall(r"^  (\w+\.\w+) .*\n +values: (.*)", call(program, "run", "--help"), re.M)
    found["settings"] = {key for key, _ in table}
    found["settings"] |= {f"{key} = {w}" for key, all in table for w in re.findall('"\\w+"', all)}

    runs = [run(f"string{n}", [n, 16, 16], 0.7, "patch = 4;") for n in (4, 6, 8, 10)]
    cluster = 'algorithm = "cluster";'
    runs += [run(f"cube{n}", [n] * 3, 0.76141346, cluster) for n in (12, 14, 16)]
    runs += [run("string-a2", [4, 10, 12], 0.72, 'algorithm = "A2";')]
    runs += [run("interface", [5, 5, 8], 0.7, "patch = 4;", "weight.wrap=1", "run.seed=5")]
    runs += [run("force", [24, 16, 16], 0.7, "patch = 4;", "weight.reach=6", "run.seed=7")]
    runs += [run("four", [4] * 4, 0.42, "patch = 2;", "run.target=theta", "run.relative_error=0.1")]
    for seed, (n, beta) in enumerate(itertools.product((6, 8, 12), (0.63, 0.65, 0.67, 0.69)), 10):
        runs += [run(f"slab{seed}", [2, n, n], beta, cluster, f"run.seed={seed}", "run.bin=1")]
    summaries = [json.loads(call(program, "summary", name, "--json")) for name in runs]
    found["summary.json"] = set().union(*map(key_paths, summaries))
    analyze("report", *runs, *plant_strings(work), "--no-run-figures", "-o", "report")
    found["report"] = key_paths(json.loads((work / "report" / "results.json").read_text()))
    found["table"] = analyze("table", *runs).splitlines()[0].split(",")
    bench = call(program, "bench", "--extent=8,8,8", "--rounds=3", "--io=.", "--json")
    found["bench"] = key_paths(json.loads(bench))
    (work / "bench.json").write_text(bench)
    (work / "more.json").write_text(json.dumps(json.loads(bench) | {"ranks": 2}))
    (work / "lone.json").write_text(json.dumps(json.loads(bench) | {"beta": 0.5}))
    analyze("scaling", "bench.json", "more.json", "lone.json", "-o", "scaling")
    found["scaling"] = key_paths(json.loads((work / "scaling" / "results.json").read_text()))
    found["python"] = json.loads(call(sys.executable, "-c", PYTHON_NAMES, runs[0]))
    return {kind: sorted(names) for kind, names in found.items()}
