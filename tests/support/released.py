"""The stored files of the releases, and a look inside pickles."""

import io
import pickle
import pickletools
from pathlib import Path

from cysimplex import pickling

FOLDER = Path(__file__).parents[1] / "data" / "releases" / "0.1"
PICKLES = sorted(path.stem for path in FOLDER.glob("*.pickle"))
RELEASES = sorted(path for path in FOLDER.parent.iterdir() if path.is_dir())
LATEST = RELEASES[-1]


def stored(name, release=FOLDER):
    return (release / f"{name}.pickle").read_bytes()


def opened(name, release=FOLDER):
    return pickle.loads(stored(name, release))


def load_through(restore, data):
    """Open a pickle with another function in the place of `pickling.restore`."""

    class Unpickler(pickle.Unpickler):
        def find_class(self, module, name):
            found = super().find_class(module, name)
            return restore if found is pickling.restore else found

    return Unpickler(io.BytesIO(data)).load()


def layouts_in(data):
    """The kind, format and names of the fields of each of our objects in a pickle."""
    layouts = []

    def note(kind, version, fields):
        layouts.append((kind, version, frozenset(fields)))
        return pickling.restore(kind, version, fields)

    load_through(note, data)
    return layouts


def globals_in(thing):
    """What a pickle of it imports. Protocol 3 spells each out in one opcode."""
    opcodes = pickletools.genops(pickle.dumps(thing, protocol=3))
    return {name.replace(" ", ".") for opcode, name, _ in opcodes if opcode.name == "GLOBAL"}
