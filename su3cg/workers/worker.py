"""The program of a local worker: pickled tasks come on standard input, and replies go out."""

from __future__ import annotations

import gc
import os
import pickle
import threading
from queue import SimpleQueue
from typing import IO

READY = b"su3cg worker ready\n"


def serve() -> None:
    # The pipes get descriptors of their own, where nothing that a task imports can touch them.
    with open(os.dup(0), "rb") as source, open(os.dup(1), "wb") as replies:
        for standard in 0, 1:
            os.dup2(os.open(os.devnull, os.O_RDWR), standard)
        gc.set_threshold(1_000_000)  # this and the next line as in the su3cg program
        bytes(16 << 20)
        tasks: SimpleQueue[bytes] = SimpleQueue()
        threading.Thread(target=_listen, args=(source, tasks), daemon=True).start()
        try:
            replies.write(READY)
            while True:
                replies.flush()
                pickle.dump(_reply(tasks.get()), replies)
        finally:
            os._exit(1)


def _reply(task: bytes) -> tuple[object, Exception | None]:
    try:
        return pickle.loads(task)(), None
    except Exception as error:
        return None, error


def _listen(source: IO[bytes], tasks: SimpleQueue[bytes]) -> None:
    """The pipe ends with the parent, even a killed one, and the worker then ends at once."""
    try:
        while True:
            tasks.put(pickle.load(source))
    finally:  # also for lack of memory, or the parent would wait for ever
        os._exit(1)
