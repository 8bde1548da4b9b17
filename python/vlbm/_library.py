"""The functions of vlbm.h, with failures as exceptions and warnings as Python's own."""

import ctypes
import sys
import threading
import warnings
from ctypes import POINTER, c_char_p, c_double, c_int, c_size_t, c_void_p
from importlib import resources
from typing import Any

BAD_INPUT = 2
STOPPED = 130


class Error(Exception):
    """A failure, with the program's message, and its exit status as `status`."""

    def __init__(self, message: str, status: int = BAD_INPUT) -> None:
        super().__init__(message)
        self.status = status


class FlowWarning(UserWarning):
    """A case or its flow is beyond what can be trusted."""


class Array(ctypes.Structure):
    _fields_ = (("name", c_char_p), ("values", POINTER(c_double)), ("count", c_size_t))


ProgressCallback = ctypes.CFUNCTYPE(c_int, c_void_p, c_double, c_double)
_Listener = ctypes.CFUNCTYPE(None, c_void_p, c_char_p)
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "version": (c_char_p,),
    "error": (c_char_p,),
    "on_warning": (None, c_void_p, c_void_p),
    "case_load": (c_int, c_char_p, POINTER(c_char_p), POINTER(c_void_p)),
    "case_parse": (c_int, c_char_p, POINTER(c_char_p), POINTER(c_void_p)),
    "case_grid": (None, c_void_p, POINTER(c_size_t), POINTER(c_size_t)),
    "case_rings": (None, c_void_p, POINTER(c_double), POINTER(c_double)),
    "case_set": (c_int, c_void_p, POINTER(Array), c_size_t),
    "case_release": (None, c_void_p),
    "case_of": (c_void_p, c_void_p),
    "axis_of": (c_int, c_char_p, c_char_p),
    "conversion": (c_int, c_void_p, c_char_p, c_char_p, POINTER(c_double), POINTER(c_double)),
    "run": (c_int, c_void_p, c_char_p, c_int, c_char_p, ProgressCallback, c_void_p, POINTER(c_char_p)),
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
        raise Error(f"{text!r} is not a name")
    if text is not None and "\0" in text:
        raise Error(f"{text!r} has a zero character")
    return None if text is None else text.encode(errors="surrogateescape")


def _note_warning(_: object, message: bytes) -> None:
    vars(_this_thread).setdefault("warnings", []).append(message.decode(errors="replace"))


_LISTENER = _Listener(_note_warning)


def _levels_to_caller() -> int:
    """From the function that asks, to the first code outside this package."""
    frame, levels = sys._getframe(1), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, levels = frame.f_back, levels + 1
    return levels


def give_warnings() -> None:
    """They wait until now, as a filter may make them exceptions, which a callback cannot raise."""
    for message in vars(_this_thread).pop("warnings", []):
        warnings.warn(message, FlowWarning, stacklevel=_levels_to_caller())


def call(function: Any, *arguments: object) -> None:
    """Calls a function that returns a status."""
    library.vlbm_on_warning(_LISTENER, None)
    status = function(*arguments)
    failure = library.vlbm_error().decode(errors="replace") if status else ""
    give_warnings()
    if status:
        raise Error(failure, status)
