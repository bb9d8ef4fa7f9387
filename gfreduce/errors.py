"""The errors that gfreduce reports. Each message is complete enough to be shown to a user as it is."""


class GfreduceError(Exception):
    """Any failure that gfreduce can explain; `status` is the exit status of the command."""

    status = 1


class InputError(GfreduceError):
    """A file, an option or a request is wrong."""

    status = 2


class SingularPointError(InputError):
    """The rules divide by a factor that vanishes at the requested values."""


class IncompleteError(GfreduceError):
    """The rules leave infinitely many integrals, or another number of masters than was stated."""

    status = 3


class CheckError(GfreduceError):
    """A result failed its check."""


class MachineError(GfreduceError):
    """A disk, a worker or a scheduler failed."""
