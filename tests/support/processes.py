from contextlib import suppress
from pathlib import Path


def processes_naming(text):
    """The ids of live processes whose command line holds a text, such as a test's own folder."""
    found = []
    for file in Path("/proc").glob("[0-9]*/cmdline"):
        with suppress(OSError):
            found += [int(file.parent.name)] if str(text).encode() in file.read_bytes() else []
    return found
