"""Faults of the input, which the command reports without a traceback."""

FORMAT = 1


class RunError(Exception):
    """A file is missing, damaged or too new, or its data do not support what was asked for."""


def check_format(found: int, file: str) -> None:
    if found > FORMAT:
        raise RunError(
            f"{file} has format {found}, and this package reads format {FORMAT}; update the package"
        )
