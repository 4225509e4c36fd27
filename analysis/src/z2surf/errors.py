"""Faults of the input, which the command reports without a traceback."""


class RunError(Exception):
    """A file is missing, damaged or too new, or its data do not support what was asked for."""


class NewerFormatError(RunError):
    """The file is sound, so an older one must not stand in for it."""


def check_format(found: int, newest: int, file: str) -> None:
    if found > newest:
        raise NewerFormatError(
            f"{file} has format {found}, and this package reads formats up to {newest}; "
            "update the package"
        )
