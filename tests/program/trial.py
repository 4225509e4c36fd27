"""One job, repeated from the same start with a fault at each of its steps."""

import shutil

from harness import SANITIZED, Job, Program
from stored import CURRENT, PREVIOUS, contents, fault, leftovers, segments, settings, steps


class Trial:
    """A job that takes a run from `start` iterations (None: from nothing) to 40, with faults.

    The faults strike on `rank`. `more` are further settings.
    """

    def __init__(
        self,
        z2surf: Program,
        start: int | None,
        ranks: int = 1,
        rank: int = 0,
        env: dict[str, str] | None = None,
        **more: object,
    ) -> None:
        self.z2surf, self.ranks, self.rank, self.env = z2surf, ranks, rank, env or {}
        self.run = z2surf.directory / "run"
        self.saved = z2surf.directory / "saved"
        if start:
            # Extends a run and takes the last commit back, so that the job will make exactly one.
            for iterations in (start, 40):
                z2surf("run", z2surf.write(settings(iterations, **more), "saved"))
            segments(self.saved)[-1].unlink()
            shutil.copy(self.saved / PREVIOUS, self.saved / CURRENT)
        self.config = z2surf.write(settings(40, **more))
        self.steps = steps(self.job("none", 1, expect=0))
        z2surf("run", z2surf.write(settings(40, **more), "undisturbed"))
        self.expected = contents(z2surf.directory / "undisturbed")

    def start(self, kind: str, step: int) -> Job:
        shutil.rmtree(self.run, ignore_errors=True)
        if self.saved.exists():
            shutil.copytree(self.saved, self.run)
        environment = self.env | fault(self.run, kind, step, self.rank)
        return self.z2surf.start("run", self.config, ranks=self.ranks, env=environment)

    def job(self, kind: str, step: int, expect: int | None = None) -> Job:
        return self.start(kind, step).wait(expect)

    def numbers(self, *prefixes: str) -> list[int]:
        """The numbers of the steps that begin so. Sanitized jobs are slow, and get every third."""
        found = [n for n, step in enumerate(self.steps, 1) if step.startswith(prefixes)]
        assert found
        return found[:: 3 if SANITIZED else 1]

    def finish(self, ranks: int = 1) -> None:
        job = self.z2surf("run", self.config, ranks=ranks)
        assert "damaged" not in job.stderr + job.stdout
        assert contents(self.run) == self.expected
        assert not leftovers(self.run)
