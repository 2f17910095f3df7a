"""Finding the workers of a process, and waiting for what becomes of them."""

import time
from contextlib import suppress

import psutil


def is_server(process):
    """A server's workers have its command line too, but their parent has it as well."""
    name = "insideout.running.server"
    return name in str(process.cmdline()) and name not in str(process.parent().cmdline())


def descendants(parent, wanted):
    found = []
    for child in (parent or psutil.Process()).children(recursive=True):
        with suppress(psutil.Error):
            if child.status() != psutil.STATUS_ZOMBIE and wanted(child):
                found.append(child)
    return found


def servers(parent=None):
    return descendants(parent, is_server)


def workers(parent=None):
    return descendants(parent, lambda p: "tracker" not in str(p.cmdline()) and not is_server(p))


def status(process):
    try:
        return process.status()
    except psutil.NoSuchProcess:
        return psutil.STATUS_ZOMBIE


def have_ended(processes):
    return all(status(process) == psutil.STATUS_ZOMBIE for process in processes)


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result
