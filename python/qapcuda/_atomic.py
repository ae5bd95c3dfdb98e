"""The one place where files are written."""

import contextlib
import errno
import os
from pathlib import Path


def write_file(
    path: str | os.PathLike[str], content: bytes, *, what: str = "", trial: bool = False
) -> None:
    """Whatever fails, the file holds its old content or the new. A trial leaves it as it is."""
    try:
        if Path(path).is_dir():
            raise OSError(errno.EISDIR, "it is a folder")
        if Path(path).exists() and not os.access(path, os.W_OK):
            raise OSError(errno.EACCES, "it is read-only")
        if Path(path).is_file() or not Path(path).exists():
            _replace(Path(os.path.realpath(path)), content, trial=trial)  # a link stays a link
        elif not trial:
            Path(path).write_bytes(content)  # a pipe or a device, which cannot be replaced
    except OSError as error:
        raise OSError(error.errno, f"cannot write {what}{path}: {error.strerror}") from error


def _replace(path: Path, content: bytes, *, trial: bool) -> None:
    partial = path.with_name(f".{path.name[:40]}.{os.urandom(4).hex()}.partial")
    try:
        with partial.open("xb") as file:
            with contextlib.suppress(OSError):  # no old file, or one whose owner only root may keep
                old = path.stat()
                partial.chmod(old.st_mode)
                os.chown(partial, old.st_uid, old.st_gid)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if not trial:
            partial.replace(path)
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()
