"""The life of a worker process of `pool.Pool`."""

import os
import pickle
import traceback
from multiprocessing.connection import Connection
from queue import SimpleQueue
from threading import Thread

from gfreduce.errors import GfreduceError


def serve(descriptor: int) -> None:
    """Answer each (function, shared or None for the last one, task) on the pipe with (result, exception)."""
    pipe = Connection(descriptor)
    requests: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        # The pipe closes however the parent ends, and this thread sees that in the middle of a task too.
        try:
            while True:
                requests.put(pipe.recv_bytes())
        finally:
            os._exit(1)

    Thread(target=listen, daemon=True).start()
    shared = b""
    while True:
        try:
            function, new_shared, task = pickle.loads(requests.get())
            shared = shared if new_shared is None else new_shared
            answer = pickle.dumps((function(shared, task), None))
        except Exception as error:
            if not isinstance(error, GfreduceError):
                error.add_note(f"In a worker process:\n{traceback.format_exc()}")
            answer = pickle.dumps((None, error))
        try:
            pipe.send_bytes(answer)
        except OSError:
            return
