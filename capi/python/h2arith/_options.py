"""The choices that calls take, and their way into the library."""

import ctypes
import dataclasses
import operator
from collections.abc import Callable
from typing import Literal, NamedTuple

from ._arrays import real_number
from ._callbacks import Callbacks
from ._calls import Handle, call, constant, create
from ._errors import ArgumentError
from ._library import ProgressFunction

SCHEDULES = {"accumulated": 0, "eager": 1, "layered": 2, "fastest": 3}
ERROR_CONTROLS = {"normwise": 0, "block_relative": 1}
CHECKINGS = {"less": 0, "usual": 1, "all": 2}


@dataclasses.dataclass(frozen=True, kw_only=True)
class Options:
    """None stands for the library's default. A matrix keeps the options that made it, for all later calls.

    `progress(phase, fraction)` is called about a hundred times in each phase, and cancels by raising.
    """

    tolerance: float | None = None
    eta: float | None = None
    leaf_size: int | None = None
    block_size: int | None = None
    checking: Literal["less", "usual", "all"] = "usual"
    threads: int | None = None
    schedule: Literal["accumulated", "eager", "layered", "fastest"] | None = None
    error_control: Literal["normwise", "block_relative"] = "normwise"
    progress: Callable[[str, float], object] | None = None
    concurrent_callbacks: bool = False
    profiling: bool = False


def chosen(tolerance: float | None, options: Options | None, inherited: Options = Options()) -> Options:
    """A call's `options` replace the inherited ones, and its `tolerance` overrides both."""
    options = inherited if options is None else options
    if not isinstance(options, Options):
        raise TypeError(f"options must be an h2arith.Options, not a {type(options).__name__}")
    return options if tolerance is None else dataclasses.replace(options, tolerance=tolerance)


def to_handle(options: Options) -> Handle:
    handle = create("options", "options_create")
    for name, number in ("tolerance", options.tolerance), ("eta", options.eta):
        if number is not None:
            call("options_set_" + name, handle, real_number(number, name))
    for name, count in (("leaf_size", options.leaf_size), ("block_size", options.block_size),
                        ("threads", options.threads)):
        if count is not None:
            if ctypes.c_int32(operator.index(count)).value != count:
                raise ArgumentError(f"{name} is {count}; it must fit into 32 bits")
            call("options_set_" + name, handle, operator.index(count))
    if options.schedule is not None:
        call("options_set_schedule", handle, constant(SCHEDULES, options.schedule, "schedule"))
    call("options_set_error_control", handle,
         constant(ERROR_CONTROLS, options.error_control, "error_control"))
    call("options_set_checking", handle, constant(CHECKINGS, options.checking, "checking"))
    call("options_set_concurrent_callbacks", handle, bool(options.concurrent_callbacks))
    call("options_set_profiling", handle, bool(options.profiling))
    return handle


def progress_function(options: Options, callbacks: Callbacks) -> object:
    """The C callback. Keep it for as long as the library may call it."""
    def report(phase: bytes, fraction: float) -> None:
        if options.progress is not None:
            options.progress(phase.decode(), fraction)

    return ProgressFunction(callbacks.guard(report))


def run(name: str, *arguments: object, changes: Handle | None = None,
        callbacks: Callbacks | None = None) -> None:
    """`call`, where one argument is an Options. Its progress reports are what lets Ctrl-C cancel it."""
    options = next(x for x in arguments if isinstance(x, Options))
    callbacks = callbacks or Callbacks()
    handle = to_handle(options)
    progress = progress_function(options, callbacks)
    if options.progress is not None or callbacks.gets_signals:
        call("options_set_progress", handle, progress, None)
    callbacks.relay(lambda: call(name, *(handle if x is options else x for x in arguments), changes=changes))


def make(kind: str, name: str, *arguments: object, callbacks: Callbacks | None = None) -> Handle:
    """`create`, where one argument is an Options."""
    handle = Handle(kind)
    run(name, *arguments, handle.out, callbacks=callbacks)
    return handle


class Profile(NamedTuple):
    """Processor seconds of all tasks of a call, and of the longest chain of tasks."""

    work: float
    critical_path: float


def last_simulated_time() -> float:
    """The seconds that the tasks of `last_profile()` would take if each thread had a core."""
    seconds = ctypes.c_double()
    call("last_simulated_time", ctypes.byref(seconds))
    return seconds.value


def last_profile() -> Profile:
    """Of this thread's last call with `Options(profiling=True)`."""
    work, critical_path = ctypes.c_double(), ctypes.c_double()
    call("last_profile", ctypes.byref(work), ctypes.byref(critical_path))
    return Profile(work.value, critical_path.value)
