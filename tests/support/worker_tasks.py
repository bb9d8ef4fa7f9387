"""Tasks that workers can import."""

import os
import signal
import time
from pathlib import Path

from gfreduce.errors import InputError


def scaled(shared, task):
    return len(shared) * task


def whereabouts(shared, task):
    return os.getpid(), id(shared)


def refuse(shared, task):
    raise InputError(f"task {task} is refused")


def divide(shared, task):
    return 1 // task


def die_once(shared, task):
    """Task 3 kills its worker unless the file that `shared` names exists, and makes that file."""
    marker = Path(shared.decode())
    if task == 3 and not marker.exists():
        marker.touch()
        die(shared, task)
    return task * task


def die(shared, task):
    os.kill(os.getpid(), signal.SIGKILL)


def stall(shared, task):
    """Every task but 0 writes its process number to the folder that `shared` names, and then never ends."""
    if task:
        (Path(shared.decode()) / str(os.getpid())).touch()
        time.sleep(3600)
    return task
