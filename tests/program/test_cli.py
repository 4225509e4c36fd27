"""The command line, `check`, and what is refused before a run starts."""

import re

import pytest

from harness import BINARY, SANITIZED

SMALL = {
    "lattice.extent": [4, 4, 4],
    "lattice.beta": 0.7,
    "run.thermalization": 10,
    "run.iterations": 40,
}


def test_help_lists_commands_that_have_help_of_their_own(z2surf):
    commands = re.findall(r"^  ([a-z]+) ", z2surf("--help").stdout, re.MULTILINE)
    assert {"run", "check", "summary", "status", "verify", "repair"} <= set(commands)
    for command in commands:
        assert z2surf(command, "--help").stdout.startswith(f"Usage: z2surf {command}")
    assert "lattice.beta" in z2surf("help", "run").stdout
    assert re.match(r"z2surf \d+\.\d+\.\d+", z2surf("--version").stdout)


@pytest.mark.parametrize(
    ("words", "hint"),
    [
        ([], "--help"),
        (["rnu", "run.cfg"], "Did you mean 'run'?"),
        (["run.cfg"], "z2surf run run.cfg"),
        (["--verison"], "'--version'"),
        (["run"], "needs a CONFIG"),
        (["run", "run.cfg", "--ste", "run.seed=2"], "Did you mean '--set'?"),
        (["run", "run.cfg", "--set"], "needs a value"),
        (["run", "run.cfg", "run.seed=2"], "does not expect 'run.seed=2'"),
        (["check", "run.cfg", "--rank=2"], "Did you mean '--ranks'?"),
        (["check", "run.cfg", "--ranks", "0"], "whole number"),
        (["check", "run.cfg", "--ranks", "2x"], "whole number"),
        (["check", "run.cfg", "--get", "run.sed"], "no setting 'run.sed'"),
        (["check", "run.cfg", "--ranks", "7"], "4, 6, 8 or 9"),
    ],
)
def test_a_wrong_call_gets_status_2_and_a_hint(z2surf, words, hint):
    config = z2surf.write(SMALL)
    job = z2surf(*words, expect=2)
    assert hint in job.stderr
    assert job.stdout == ""
    assert list(z2surf.directory.iterdir()) == [config]


@pytest.mark.parametrize(
    ("ranks", "words", "message"),
    [
        (2, ["--set", "lattice.beta=-1"], "lattice.beta"),
        (2, ["--bogus"], "no option '--bogus'"),
        (2, ["--set", "job.grid=[1,1,3]"], "Use 3 ranks"),
        (3, ["--set", "lattice.extent=[2,2,2]"], "1, 2, 4 or 8"),
    ],
)
def test_many_ranks_refuse_once_and_write_nothing(z2surf, ranks, words, message):
    config = z2surf.write(SMALL)
    job = z2surf("run", config, *words, ranks=ranks, expect=2)
    assert job.stderr.count("z2surf: ") == 1
    assert message in job.stderr
    assert list(z2surf.directory.iterdir()) == [config]


@pytest.mark.parametrize("command", ["run", "check"])
def test_a_run_beyond_the_memory_is_refused(z2surf, command):
    config = z2surf.write(SMALL | {"lattice.extent": [4096] * 3, "run.replicas": 10000})
    assert "of memory" in z2surf(command, config, expect=2).stderr
    assert list(z2surf.directory.iterdir()) == [config]


@pytest.mark.skipif(SANITIZED, reason="the sanitizer reserves terabytes of address space")
def test_a_limit_on_the_address_space_counts(z2surf):
    config = z2surf.write(SMALL | {"lattice.extent": [1024, 1024, 1536]})
    job = z2surf.spawn(["sh", "-c", 'ulimit -v 500000; exec "$@"', "sh", BINARY, "check", config])
    assert "ulimit -v" in job.wait(2).stderr


def test_check_under_a_launcher_prints_once_and_plans_for_its_ranks(z2surf):
    output = z2surf("check", z2surf.write(SMALL), ranks=2).stdout
    assert output.count("# Plan:") == 1
    assert "2 ranks" in output


def test_the_output_of_check_is_a_settings_file(z2surf):
    config = z2surf.write(SMALL)
    output = z2surf("check", config, "--set", "run.seed=9").stdout
    assert list(z2surf.directory.iterdir()) == [config]
    config.write_text(output)
    assert z2surf("check", config, "--get", "run.seed").stdout == "9\n"
    assert z2surf("check", config, "--get", "lattice.extent").stdout == "[4, 4, 4]\n"
    assert z2surf("check", config, "--get", "run.output").stdout == f"{z2surf.directory}/run\n"


def test_check_takes_the_stored_run_into_account(z2surf):
    z2surf.run(SMALL | {"update.patch": 2, "run.bin": 7})
    config = z2surf.write(SMALL | {"update.patch": 2, "run.iterations": 80})
    output = z2surf("check", config, "--ranks", "4").stdout
    for words in ("bin = 7;", "replicas = 1;", "3 idle", "to be extended"):
        assert words in output
    assert "0.75" in z2surf("check", config, "--set", "lattice.beta=0.75", expect=2).stderr


TORELON = {"lattice.extent": [24, 64, 64], "lattice.beta": 0.73107}
CRITICAL = {"lattice.extent": [64, 64, 64], "lattice.beta": 0.76141346}


@pytest.mark.parametrize(
    ("settings", "ranks", "advice"),
    [
        (TORELON, 1, 'update.patch = "auto"'),
        (TORELON | {"update.patch": 2}, 1, 'update.patch = "auto"'),
        (TORELON | {"update.patch": 8}, 4, None),
        (TORELON | {"update.patch": 8, "run.replicas": 2}, 4, "run.replicas = 4"),
        (TORELON | {"update.patch": 8, "weight.form": "constant"}, 1, "adaptive"),
        (TORELON | {"lattice.extent": [2, 64, 64]}, 1, None),
        (TORELON | {"lattice.extent": [8, 8, 8]}, 1, None),
        (TORELON | {"lattice.extent": [8, 8, 8]}, 16, "run.replicas = 16"),
        (CRITICAL, 1, None),
        (CRITICAL | {"lattice.extent": [1024] * 3}, 64, None),
        (CRITICAL | {"update.algorithm": "A2"}, 1, '"cluster"'),
        (CRITICAL | {"update.algorithm": "A2", "lattice.extent": [8, 8, 8]}, 1, None),
        (CRITICAL | {"update.algorithm": "A2", "lattice.beta": 0.6}, 1, None),
        (CRITICAL | {"update.algorithm": "cluster"}, 1, None),
        ({"lattice.extent": [4] * 4, "lattice.beta": 0.44}, 1, "first-order"),
        ({"lattice.extent": [4] * 4, "lattice.beta": 0.3}, 1, None),
    ],
)
def test_advice_comes_only_when_it_helps(z2surf, settings, ranks, advice):
    output = z2surf("check", z2surf.write(SMALL | settings), "--ranks", ranks).stdout
    lines = [line for line in output.splitlines() if "Advice:" in line]
    assert [advice in line for line in lines] == [True] if advice else not lines, lines


def test_lost_output_fails_a_command_that_only_prints(z2surf):
    job = z2surf.spawn(["sh", "-c", '"$@" >/dev/full', "sh", BINARY, "check", z2surf.write(SMALL)])
    assert "cannot write the output" in job.wait(1).stderr
