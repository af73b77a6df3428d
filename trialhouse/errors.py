"""Failures that are shown as a message and an exit status, never as a traceback."""


class TrialhouseError(Exception):
    """Something outside the plan and the data went wrong."""

    exit_status = 1


class UsageError(TrialhouseError):
    """The plan or the command is wrong."""

    exit_status = 2


class DataError(TrialhouseError):
    """The data failed a gate. The message names files and rows, never a participant."""

    exit_status = 3
