"""The exceptions and the warning. Each message names the cause and the remedy."""

import inspect
import warnings


class StripelabError(Exception):
    """The base of Stripelab's exceptions."""


class InputError(StripelabError, ValueError):
    """A value, a file or the preset is at fault, or the projector's mode cannot do what was asked."""


class DeviceError(StripelabError):
    """The device cannot be opened, has refused a command, or has failed."""


class ConsentError(StripelabError):
    """Nothing was changed, because this needs `erase_flash=True` or `unlock_leds=True`."""


class StripelabWarning(UserWarning):
    """Something that the window would show beside a success."""


def warn(message: str) -> None:
    """Warns from the caller's own line, so that a repeated warning is filtered as theirs."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, StripelabWarning, stacklevel=level)
