"""Loads a study's Python function, and calls it for each request. process.ts describes the messages."""
import importlib.machinery
import importlib.util
import inspect
import json
import os
import signal
import socket
import sys
import traceback

OWN_FOLDER = os.path.dirname(os.path.abspath(__file__))
sys.path.insert(0, OWN_FOLDER)

# Nothing is to be written into the installed package.
usual, sys.dont_write_bytecode = sys.dont_write_bytecode, True
import stillpoint_answers
import stillpoint_seeding

sys.dont_write_bytecode = usual



class Refusal(Exception):
    """A mistake that its message explains, with no traceback."""


def import_file(path):
    """Imports it under its own name where possible, which is how pickle and multiprocessing find its functions."""
    folder, name = os.path.split(os.path.splitext(path)[0])
    sys.path[:] = [folder] + [entry for entry in sys.path if os.path.realpath(entry) != os.path.realpath(OWN_FOLDER)]
    if "." in name or name in sys.modules:
        name = "stillpoint_model"
    else:
        while os.path.isfile(os.path.join(folder, "__init__.py")) and os.path.basename(folder).isidentifier():
            folder, package = os.path.split(folder)
            name = package + "." + name
    if "." in name:
        sys.path.insert(1, folder)
        return importlib.import_module(name)
    spec = importlib.util.spec_from_file_location(name, path, loader=importlib.machinery.SourceFileLoader(name, path))
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    with stillpoint_seeding.importing(name):
        # From its source, as a script is: cached code can outlast an edit made within the same second.
        exec(spec.loader.source_to_code(spec.loader.get_data(path), path), vars(module))
    return module


def check_arguments(function, name):
    try:
        signature = inspect.signature(function, follow_wrapped=False)
    except (TypeError, ValueError):
        return  # A compiled function may not tell.
    try:
        signature.bind({}, 1)
    except TypeError:
        raise Refusal("{0}{1} must take two arguments, as in {0}(parameters, seed).".format(name, signature))


def load(path, name):
    sys.argv = [path]
    module = import_file(path)
    function = getattr(module, name, None)
    if callable(function):
        check_arguments(function, name)
        return function
    own = [
        key for key, value in vars(module).items()
        if callable(value) and getattr(value, "__module__", None) == module.__name__
    ]
    raise Refusal("it has no function {}. It defines: {}.".format(name, ", ".join(own) or "none"))


def hide_own_frames(report):
    hidden = (OWN_FOLDER + os.sep, "<frozen importlib", importlib.__file__)
    report.stack[:] = [frame for frame in report.stack if not frame.filename.startswith(hidden)]
    for earlier in (report.__cause__, report.__context__):
        if earlier is not None:
            hide_own_frames(earlier)


def explain(error):
    if isinstance(error, (Refusal, stillpoint_answers.Unusable)):
        return str(error)
    report = traceback.TracebackException.from_exception(error)
    hide_own_frames(report)
    return "".join(report.format()).strip()


def outcome(action):
    process = os.getpid()
    try:
        message = {"answer": action()}
    except SystemExit as error:
        status = error.code if isinstance(error.code, int) else int(error.code is not None)
        message = {"error": "it called sys.exit({!r})".format(error.code), "exit": status}
    except BaseException as error:
        message = {"error": explain(error)}
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except Exception:
            pass  # The model has closed or replaced it.
    if os.getpid() != process:
        # A fork of the model's must not answer as well.
        os._exit(message.get("exit", int("error" in message)))
    return message


class Server:
    def __init__(self):
        self.function = None
        self.folder = None

    def load(self, request):
        self.function = load(request["file"], request["name"])
        self.folder = os.getcwd()

    def run(self, request):
        os.chdir(self.folder)
        stillpoint_seeding.seed_generators(request["seed"])
        return stillpoint_answers.plain_answer(self.function(request["parameters"], request["seed"]))


def serve():
    port, token = os.environ.pop("STILLPOINT_CHANNEL").split()
    # A scheduler's signal must end the process, and not pass for an error of the model.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    stillpoint_seeding.watch_imports()
    server = Server()
    with socket.create_connection(("127.0.0.1", int(port))) as channel:
        channel.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        channel.sendall(token.encode() + b"\n")
        for line in channel.makefile("rb"):
            handle = server.run if server.function is not None else server.load
            message = outcome(lambda: handle(json.loads(line)))
            channel.sendall(json.dumps(message).encode() + b"\n")


# multiprocessing imports this file again in each process that it spawns.
if __name__ == "__main__":
    serve()
