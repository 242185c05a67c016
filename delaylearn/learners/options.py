"""The base of the package's learners, which sees to it that no option is ignored in silence."""

import contextlib
import functools
from collections.abc import Callable, Collection
from dataclasses import MISSING, Field
from typing import Any, ClassVar

from delaylearn.learners.turns import Lock
from delaylearn.model import checks
from delaylearn.model.warn import warn

#: Takes an option's name and value, and raises if the value will not do.
Check = Callable[[str, Any], object]
_Method = Callable[..., None]


def one_of(choices: Collection[str]) -> Check:
    """The check of an option with a few named values."""
    return functools.partial(checks.check_choice, choices=choices)


def optional(check: Check) -> Check:
    """`check`, for an option whose default is None."""
    return lambda name, value: value is None or check(name, value)


def not_negative(name: str, value: Any) -> None:
    """The check of a number that may be 0."""
    checks.as_positive(name, value, or_zero=True)


#: The options of every learner with a theorem. None means the theorem's value.
RATES: dict[str, Check] = {
    "eta": optional(checks.as_positive),
    "gamma": optional(not_negative),
    "delta": checks.as_failure_probability,
}


class Options:
    """The base of a dataclass whose `_checks` say which values each of its options may take.

    Every learner of the package gets the same rules from it:

    - A bad value is refused as it is set, and so is an option that only other learners have.
    - `start` reads the options. If one is changed later, the next `update` warns.
    - `start` and `update` run in one thread at a time.

    A user's subclass keeps them in the methods that it inherits or reaches through `super()`.
    """

    _checks: ClassVar[dict[str, Check]] = {}
    #: The options that `update` reads afresh, so that a change applies at once.
    _live_options: ClassVar[tuple[str, ...]] = ()

    # Until it is started, a learner holds nothing but its options.
    _lock: Any = contextlib.nullcontext()
    _set_by_start: frozenset[str] = frozenset()
    _started_with: dict[str, Any] | None = None
    _has_new_options = False

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        for name, check in cls._checks.items():
            declared = vars(cls).get(name)
            if not isinstance(declared, Field) and not hasattr(declared, "__get__"):
                setattr(cls, name, _Option(name, check, getattr(cls, name, MISSING)))
        if not is_packaged(cls):
            return
        for name in cls._checks:
            setattr(Options, name, _OtherLearnersOption(name))
        for name, guard in (("start", _guarded_start), ("update", _guarded_update)):
            if method := vars(cls).get(name):
                guarded: Any = functools.wraps(method)(guard(method))
                # Tracebacks, and the course's check of whose code ran, go by this name.
                guarded.__code__ = guarded.__code__.replace(co_qualname=method.__qualname__)
                setattr(cls, name, guarded)

    def __post_init__(self) -> None:
        check_options(self)


def is_packaged(kind: type) -> bool:
    """Whether the package defines this class. What a user's subclass reads cannot be known."""
    return kind.__module__.startswith("delaylearn.")


def check_options(learner: Options) -> None:
    """Check every option, even one that was set without an assignment, as through `vars`."""
    for name, check in learner._checks.items():
        check(name, getattr(learner, name))


def forget_run(learner: Options) -> None:
    """Drop all that the package's `start` has stored on `learner`."""
    for name in learner._set_by_start:
        vars(learner).pop(name, None)


def _guarded_start(method: _Method) -> _Method:
    def start(self: Options, setting: Any, rng: Any) -> None:
        held = vars(self)
        before = set(held)
        with held.setdefault("_lock", Lock()):
            fixed = [name for name in self._checks if name not in self._live_options]
            self._started_with = {name: getattr(self, name) for name in fixed}
            self._has_new_options = False
            try:
                method(self, setting, rng)
            finally:
                self._set_by_start |= {"_set_by_start", *(set(held) - before)}

    return start


def _guarded_update(method: _Method) -> _Method:
    def update(self: Options, trajectory: Any, arrived: Any) -> None:
        with self._lock:
            if self._has_new_options:
                _warn_of_new_options(self)
            method(self, trajectory, arrived)

    return update


def _warn_of_new_options(learner: Options) -> None:
    learner._has_new_options = False
    for name, old in (learner._started_with or {}).items():
        new = getattr(learner, name)
        if new is old or new == old:
            continue
        message = (
            f"{name} was changed from {old!r:.60} to {new!r:.60} after start, but "
            f"{type(learner).__name__} keeps the old value until it is started again."
        )
        if name in getattr(vars(learner).get("tuning"), "_fields", ()):
            message += (
                f" To change it now, set learner.tuning = learner.tuning._replace({name}=...)."
            )
        warn(message)


class _Option:
    """An attribute that refuses a bad value, and then keeps the one it had."""

    def __init__(self, name: str, check: Check, default: Any) -> None:
        self._name, self._check, self._default = name, check, default

    def __get__(self, learner: Any, owner: Any = None) -> Any:
        value = self._default if learner is None else vars(learner).get(self._name, self._default)
        if value is MISSING:
            raise AttributeError(self._name)
        return value

    def __set__(self, learner: Any, value: Any) -> None:
        self._check(self._name, value)
        vars(learner)[self._name] = value
        if learner._started_with is not None:
            learner._has_new_options = True


class _OtherLearnersOption:
    """Stands for an option that a learner lacks. In a user's subclass it is a plain attribute."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, learner: Any, owner: Any) -> Any:
        if learner is not None and self._name in vars(learner):
            return vars(learner)[self._name]
        try:  # A user's class may have further bases.
            return getattr(super(Options, owner if learner is None else learner), self._name)
        except AttributeError:
            raise AttributeError(f"{owner.__name__} has no attribute {self._name!r}.") from None

    def __set__(self, learner: Any, value: Any) -> None:
        if is_packaged(type(learner)):
            raise AttributeError(
                f"{type(learner).__name__} has no option {self._name}. {self._advice(learner)}"
            )
        vars(learner)[self._name] = value

    def __delete__(self, learner: Any) -> None:
        if vars(learner).pop(self._name, MISSING) is MISSING:
            raise AttributeError(self._name)

    def _advice(self, learner: Options) -> str:
        if "learner" in learner._checks:
            return f"Set it on the learner inside: wrapper.learner.{self._name} = ..."
        return f"Its options are: {', '.join(learner._checks)}."
