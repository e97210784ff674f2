"""Windows' rule for files, on Linux: one that is open or mapped cannot be renamed, replaced or removed."""

import errno
import os
from contextlib import suppress
from pathlib import Path


def is_held(path):
    """By this process."""
    real = os.path.realpath(path)
    for descriptor in Path("/proc/self/fd").iterdir():  # Python keeps one for each map, too.
        with suppress(OSError):
            if str(descriptor.readlink()) == real:
                return True
    return False


def refuse_held_files(monkeypatch):
    def refusing(action):
        def act(*paths, **options):
            folder = options.get("dir_fd")  # As shutil.rmtree gives it.
            parent = Path() if folder is None else Path(f"/proc/self/fd/{folder}")
            # critwin closes its drafts before it renames them only where it knows that it is on Windows.
            if any(is_held(parent / path) for path in paths if not str(path).endswith((".part", ".lock"))):
                raise PermissionError(errno.EACCES, "The file is being used by another process", str(paths[0]))
            return action(*paths, **options)

        return act

    for name in ("rename", "replace", "unlink", "remove"):
        monkeypatch.setattr(os, name, refusing(getattr(os, name)))
