"""The functions of vlbm.h, with failures as exceptions and warnings as Python's own."""

import ctypes
import sys
import threading
import warnings
from ctypes import POINTER, c_char_p, c_double, c_int, c_size_t, c_void_p
from importlib import resources
from typing import Any

from ._messages import in_python

BAD_INPUT = 2
BAD_FILE = 5
STOPPED = 130


class Error(Exception):
    """A failure, with the program's message, and its exit status as `status`."""

    def __init__(self, message: str, status: int = BAD_INPUT) -> None:
        super().__init__(message)
        self.status = status


class InputError(Error):
    """The case or an argument is wrong."""


class DeviceError(Error):
    """There is no device that can do it, or the device has failed."""


class BlowUpError(Error):
    """The flow has blown up."""


class FileError(Error):
    """A file cannot be read or written."""


class Stopped(Error):
    """The progress function has stopped the work."""


_ERRORS = {BAD_INPUT: InputError, 3: DeviceError, 4: BlowUpError, BAD_FILE: FileError, STOPPED: Stopped}


class FlowWarning(UserWarning):
    """A case or its flow is beyond what can be trusted."""


class Array(ctypes.Structure):
    _fields_ = (("name", c_char_p), ("values", POINTER(c_double)), ("count", c_size_t))


ProgressCallback = ctypes.CFUNCTYPE(c_int, c_void_p, c_double, c_double)


class Table(ctypes.Structure):
    _fields_ = (
        ("names", POINTER(c_char_p)),
        ("values", POINTER(c_double)),
        ("rows", c_size_t),
        ("columns", c_size_t),
    )


class RunOptions(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("out", c_char_p),
        ("device", c_char_p),
        ("overwrite", c_int),
        ("progress", ProgressCallback),
        ("context", c_void_p),
    )


Listener = ctypes.CFUNCTYPE(None, c_void_p, c_char_p)
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "version": (c_char_p,),
    "error": (c_char_p,),
    "on_warning": (None, c_void_p, c_void_p),
    "case_load": (c_int, c_char_p, POINTER(c_char_p), POINTER(c_void_p)),
    "case_parse": (c_int, c_char_p, POINTER(c_char_p), POINTER(c_void_p)),
    "case_grid": (None, c_void_p, POINTER(c_size_t), POINTER(c_size_t)),
    "case_rings": (None, c_void_p, POINTER(c_double), POINTER(c_double)),
    "case_columns": (None, c_void_p, POINTER(c_double), POINTER(c_double)),
    "case_set": (c_int, c_void_p, POINTER(Array), c_size_t),
    "case_release": (None, c_void_p),
    "case_of": (c_void_p, c_void_p),
    "axis_of": (c_int, c_char_p, c_char_p),
    "conversion": (c_int, c_void_p, c_char_p, c_char_p, POINTER(c_double), POINTER(c_double)),
    "case_weights": (None, c_void_p, POINTER(c_double)),
    "case_describe": (c_char_p, c_void_p),
    "case_time": (c_int, c_void_p, c_char_p, POINTER(c_double)),
    "run_with": (c_int, c_void_p, POINTER(RunOptions), POINTER(c_char_p)),
    "resume": (c_int, POINTER(c_char_p), POINTER(RunOptions)),
    "plot": (c_int, c_char_p, POINTER(c_char_p), Listener, c_void_p),
    "step": (c_double, c_void_p),
    "get_mean": (c_int, c_void_p, c_char_p, POINTER(c_double), c_size_t),
    "get_extreme": (c_int, c_void_p, c_char_p, POINTER(c_double), c_size_t),
    "get_harmonic": (c_int, c_void_p, c_char_p, POINTER(c_double), c_size_t),
    "diagnostics": (c_int, c_void_p, POINTER(Table)),
    "probes": (c_int, c_void_p, POINTER(Table)),
    "particles": (c_int, c_void_p, POINTER(Table)),
    "save": (c_int, c_void_p, POINTER(c_void_p)),
    "restore": (c_int, c_void_p, c_void_p),
    "state_release": (None, c_void_p),
    "open": (c_int, c_void_p, c_char_p, POINTER(c_void_p)),
    "set": (c_int, c_void_p, POINTER(Array), c_size_t),
    "advance": (c_int, c_void_p, c_double, ProgressCallback, c_void_p),
    "time": (c_double, c_void_p),
    "get": (c_int, c_void_p, c_char_p, POINTER(c_double), c_size_t),
    "release": (None, c_void_p),
}

_this_thread = threading.local()
library = ctypes.CDLL(str(resources.files(__package__) / "_vlbm.so"))
for _name, (_result, *_arguments) in _SIGNATURES.items():
    _function = getattr(library, f"vlbm_{_name}")
    _function.restype, _function.argtypes = _result, _arguments


def encoded(text: str | None) -> bytes | None:
    """For the library, where a zero would end the text early."""
    if not isinstance(text, str | None):
        raise InputError(f"{text!r} is not a name")
    if text is not None and "\0" in text:
        raise InputError(f"{text!r} has a zero character")
    return None if text is None else text.encode(errors="surrogateescape")


def word_list(words: list[str]) -> "ctypes.Array[c_char_p]":
    """A list for the library, which ends with NULL."""
    return (c_char_p * (len(words) + 1))(*map(encoded, words))


def _note_warning(_: object, message: bytes) -> None:
    vars(_this_thread).setdefault("warnings", []).append(message.decode(errors="replace"))


_LISTENER = Listener(_note_warning)


def _levels_to_caller() -> int:
    """From the function that asks, to the first code outside this package."""
    frame, levels = sys._getframe(1), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, levels = frame.f_back, levels + 1
    return levels


def give_warnings() -> None:
    """They wait until now, as a filter may make them exceptions, which a callback cannot raise."""
    for message in vars(_this_thread).pop("warnings", []):
        warnings.warn(in_python(message), FlowWarning, stacklevel=_levels_to_caller())


def call(function: Any, *arguments: object) -> None:
    """Calls a function that returns a status."""
    library.vlbm_on_warning(_LISTENER, None)
    status = function(*arguments)
    failure = library.vlbm_error().decode(errors="replace") if status else ""
    give_warnings()
    if status:
        raise _ERRORS.get(status, Error)(in_python(failure), status)
