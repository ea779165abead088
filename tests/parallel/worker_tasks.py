"""Tasks for workers, in a module that they can import."""

import os
import time

from baselcore.errors import InputError


def scaled(factors, task):
    return factors["by"] * task


def process_id(_, seconds):
    time.sleep(seconds)
    return os.getpid()


def refuse(_, task):
    raise InputError(f"Task {task} is bad.", "c0", {"c0": 0.3})


def raise_unpicklable(_, task):
    raise ValueError(lambda: task)


def die(_, task):
    os._exit(1)


def die_if_first(marker):
    try:
        marker.touch(exist_ok=False)
    except FileExistsError:
        return
    os._exit(1)


def die_once(marker, task):
    if task == 2:
        die_if_first(marker)
    return task * task


class Counted:
    """Data that counts how often it is packed."""

    packed = 0

    def __init__(self, content):
        self.content = content

    def __reduce__(self):
        Counted.packed += 1
        return bytes, (self.content,)


def byte_at(content, task):
    return content[task]
