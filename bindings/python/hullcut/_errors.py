"""The exceptions, one for each kind of failure that the library reports."""


class HullcutError(Exception):
    """The base of all of Hullcut's exceptions."""


class ModelError(HullcutError, ValueError):
    """A model or an argument has no meaning as stated."""


class OptionError(HullcutError, ValueError):
    """An option is unknown, or does not take the value."""


class FileError(HullcutError, OSError):
    """A file is unreadable, broken or unwritable, or uses what is not supported."""


class EngineError(HullcutError):
    """The library, or an engine that was asked for by name, is missing."""


class NoSolutionError(HullcutError, LookupError):
    """A value was asked of a result that has no feasible point."""


class UndefinedError(HullcutError, ArithmeticError):
    """A function has no finite value at the given point."""


class ForkedError(HullcutError, RuntimeError):
    """The process was forked after the library had been loaded."""


class InternalError(HullcutError, RuntimeError):
    """A defect in Hullcut. The process may go on."""
