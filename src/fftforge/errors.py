"""The errors that commands report as a message and an exit status, without a traceback."""

__all__ = ["FftforgeError", "InputError", "ToolError"]


class FftforgeError(Exception):
    """Base of every error that fftforge raises on purpose."""

    exit_status = 1


class InputError(FftforgeError, ValueError):
    """A config, file or argument is wrong. The message names it and says what is allowed."""

    exit_status = 2


class ToolError(FftforgeError):
    """A tool is missing or failed. The message names the cause, the log and what to try."""
