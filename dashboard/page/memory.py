"""Hands the memory of closed tabs back to the system."""

import ctypes
import gc
import sys
import threading

# Long enough for a session to be taken apart, and for tabs that close together to share one pass.
DELAY_SECONDS = 2.0

_waiting: list[threading.Timer] = []


def _trim() -> None:
    gc.collect()
    # glibc keeps freed blocks for itself unless it is asked.
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def give_back_soon() -> None:
    while _waiting:
        _waiting.pop().cancel()
    _waiting.append(timer := threading.Timer(DELAY_SECONDS, _trim))
    timer.daemon = True
    timer.start()
