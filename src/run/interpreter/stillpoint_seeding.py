"""Seeds Python's and NumPy's global generators, so that a run does not depend on what its process did before."""
import contextlib
import importlib.machinery
import random
import sys
import zlib

current_seed = 0


def generators():
    """The functions that seed, save and restore each global generator that is loaded."""
    found = {"random": (random.seed, random.getstate, random.setstate)}
    numpy = sys.modules.get("numpy.random")
    if hasattr(numpy, "set_state"):
        found["numpy"] = (numpy.seed, numpy.get_state, numpy.set_state)
    return found


def seed_generators(seed):
    global current_seed
    current_seed = seed
    for set_seed, _, _ in generators().values():
        set_seed(seed)


@contextlib.contextmanager
def importing(name):
    """Gives a module's import a stream of its own, since only one run of each process may happen to import it."""
    global current_seed
    outer_seed = current_seed
    states = {key: save() for key, (_, save, _) in generators().items()}
    seed_generators(zlib.crc32(name.encode()))
    try:
        yield
    finally:
        current_seed = outer_seed
        for key, (set_seed, _, restore) in generators().items():
            if key in states:
                restore(states[key])
            else:
                set_seed(outer_seed)


class SeedingFinder:
    """Finds modules as Python does, and has them executed under `importing`."""

    @staticmethod
    def find_spec(name, path=None, target=None):
        spec = importlib.machinery.PathFinder.find_spec(name, path, target)
        loader = spec and spec.loader
        # Each file has such a loader to itself.
        if isinstance(loader, (importlib.machinery.SourceFileLoader, importlib.machinery.SourcelessFileLoader)):

            def exec_module(module):
                del loader.exec_module
                with importing(name):
                    loader.exec_module(module)

            loader.exec_module = exec_module
        return spec


def watch_imports():
    sys.meta_path.insert(sys.meta_path.index(importlib.machinery.PathFinder), SeedingFinder)
