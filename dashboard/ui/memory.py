"""Handing freed memory back to the system, so that a server's size does not creep up.

Each run of a page has a new thread. glibc gives threads arenas of their own, and each arena would
keep the most that any run in it ever used.
"""

import ctypes
import platform

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3
_KEPT_BYTES = 4 * 2**20

_glibc = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None


def release_freed_memory() -> None:
    if _glibc:
        # Trimming frees the holes in an arena; its end is freed only beyond these limits.
        _glibc.mallopt(_M_TRIM_THRESHOLD, _KEPT_BYTES)
        _glibc.mallopt(_M_MMAP_THRESHOLD, _KEPT_BYTES)
        _glibc.malloc_trim(0)
