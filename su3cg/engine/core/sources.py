"""The checksum by which a library knows the sources that it was built from.

building/build.py reads this file too, so it imports nothing of su3cg.
"""

import os
import zlib

FOLDER = os.path.dirname(os.path.abspath(__file__))
LIBRARY = "library.bin"
_SOURCES = os.path.join(FOLDER, "src")


def checksum() -> int | None:
    """Return the checksum of the C++ files, or None if a bundler has left them out."""
    found = None
    for name in sorted(os.listdir(_SOURCES)) if os.path.isdir(_SOURCES) else ():
        if name.endswith((".cpp", ".hpp")) and not name.startswith("."):
            with open(os.path.join(_SOURCES, name), "rb", buffering=0) as file:
                found = zlib.crc32(file.read(), found or 0)
    return found
