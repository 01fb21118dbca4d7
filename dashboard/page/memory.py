"""Hands the memory of closed tabs back to the system."""

import asyncio
import ctypes
import gc
import sys

# Long enough for a session to be taken apart, and for tabs that close together to share one pass.
DELAY_SECONDS = 2.0

_waiting: list[asyncio.TimerHandle] = []


def _trim() -> None:
    gc.collect()
    # glibc keeps freed blocks for itself unless it is asked.
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def give_back_soon() -> None:
    while _waiting:
        _waiting.pop().cancel()
    _waiting.append(asyncio.get_running_loop().call_later(DELAY_SECONDS, _trim))
