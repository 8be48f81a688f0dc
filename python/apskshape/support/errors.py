"""The errors that the command line reports in one line. Any other is a fault of this program."""

from .. import _native

# The ValueError for a caller's mistake. The C++ core raises it too.
InputError: type[ValueError] = _native.InputError


class Failure(RuntimeError):
    """A radio, a cluster or something else outside the program has failed. The message names it."""
