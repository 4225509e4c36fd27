"""Lists the names on which users' scripts can rely, by asking the programs themselves."""

import json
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


def flags(text):
    return set(re.findall(r"(?<![\w-])--[a-z][\w-]*", text))


def describe(checkout, program, work, environment):
    """Lists of names by kind. It makes its runs in the directory `work`."""
    environment = mpi_environment() | environment | {"Z2SURF": str(program)}

    def call(*words):
        options = {"cwd": work, "env": environment, "text": True, "stdout": subprocess.PIPE}
        return subprocess.run(words, check=True, **options).stdout

    def analyze(*words):
        return call(sys.executable, "-m", "z2surf", *words)

    def run(name, extent, beta, update):
        (work / "run.cfg").write_text(
            f"lattice = {{ extent = {extent}; beta = {beta}; }}; update = {{ {update} }};"
            f'run = {{ output = "{name}"; thermalization = 200; iterations = 1500; bin = 5; }};'
            + ("analysis = { plateau = [2, 4]; };" if name.startswith("string") else "")
        )
        call(program, "run", "run.cfg")
        return name

    commands = re.findall(r"^  ([a-z]+) ", call(program, "--help"), re.MULTILINE)
    found = {"z2surf": flags(call(program, "--help")) | set(commands)}
    for command in commands:
        found[f"z2surf {command}"] = flags(call(program, command, "--help"))
    for command in ("report", "scaling"):
        found[f"z2surf-analyze {command}"] = flags(analyze(command, "--help"))
    for script in SCRIPTS:
        found[f"jobs/{script}"] = flags(call(checkout / "jobs" / script, "--help"))
    table = re.findall(r"^  (\w+\.\w+) .*\n +values: (.*)", call(program, "run", "--help"), re.M)
    found["settings"] = {key for key, _ in table}
    found["settings"] |= {f"{key} = {w}" for key, all in table for w in re.findall('"\\w+"', all)}

    runs = [run(f"string{n}", [n, 16, 16], 0.7, "patch = 4;") for n in (4, 6, 8, 10)]
    cluster = 'algorithm = "cluster";'
    runs += [run(f"cube{n}", [n] * 3, 0.76141346, cluster) for n in (12, 14, 16)]
    runs += [run("string-a2", [4, 10, 12], 0.72, 'algorithm = "A2";')]
    summaries = [json.loads(call(program, "summary", name, "--json")) for name in runs]
    found["summary.json"] = set().union(*map(key_paths, summaries))
    analyze("report", *runs, "--no-run-figures", "-o", "report")
    found["report"] = key_paths(json.loads((work / "report" / "results.json").read_text()))
    bench = call(program, "bench", "--extent=8,8,8", "--rounds=3", "--io=.", "--json")
    found["bench"] = key_paths(json.loads(bench))
    (work / "bench.json").write_text(bench)
    analyze("scaling", "bench.json", "-o", "scaling")
    found["scaling"] = key_paths(json.loads((work / "scaling" / "results.json").read_text()))
    found["python"] = json.loads(call(sys.executable, "-c", PYTHON_NAMES, runs[0]))
    return {kind: sorted(names) for kind, names in found.items()}
