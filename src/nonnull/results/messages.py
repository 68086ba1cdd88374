"""What a step has to tell the user, as values. `report` has their wording."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import wraps
from typing import Any, ParamSpec

P = ParamSpec("P")


class Kind(Enum):
    """Where a message is shown."""

    SUMMARY = auto()  # In the line about the input that ends every answer.
    READ = auto()  # Under "Read".
    ASSUMPTION = auto()  # Under "Assumed".
    CAVEAT = auto()  # In the finding, which must not be quoted without it.
    WARNING = auto()  # Under "Warnings".
    REMARK = auto()  # A warning that needs no action, which the short text leaves out.


@dataclass(frozen=True)
class Message:
    """Messages of one `topic` differ only in their particulars."""

    kind: Kind
    topic: str
    text: str

    def as_remark(self) -> "Message":
        return replace(self, kind=Kind.REMARK)


def message(kind: Kind) -> Callable[[Callable[P, str]], Callable[P, Message]]:
    """Make a function that words a sentence return a `Message`, with its name as the topic."""

    def decorate(wording: Callable[P, str]) -> Callable[P, Message]:
        @wraps(wording)
        def worded(*arguments: P.args, **keywords: P.kwargs) -> Message:
            return Message(kind, wording.__name__, wording(*arguments, **keywords))

        return worded

    return decorate


@dataclass(frozen=True)
class Account:
    """All that was read, assumed and noticed. `source` describes the input in plain JSON values."""

    source: dict[str, Any]
    messages: tuple[Message, ...]

    def of_kind(self, *kinds: Kind) -> list[Message]:
        return [one for one in dict.fromkeys(self.messages) if one.kind in kinds]

    def texts(self, *kinds: Kind) -> tuple[str, ...]:
        return tuple(one.text for one in self.of_kind(*kinds))

    @property
    def summary(self) -> str:
        return " ".join(self.texts(Kind.SUMMARY))

    @property
    def read(self) -> tuple[str, ...]:
        return (self.summary, *self.texts(Kind.READ))

    @property
    def assumptions(self) -> tuple[str, ...]:
        return self.texts(Kind.ASSUMPTION)

    @property
    def caveats(self) -> tuple[str, ...]:
        return self.texts(Kind.CAVEAT)

    @property
    def warnings(self) -> tuple[str, ...]:
        """With the remarks among them."""
        return self.texts(Kind.WARNING, Kind.REMARK)

    @property
    def remarks(self) -> tuple[str, ...]:
        return self.texts(Kind.REMARK)

    def to_dict(self) -> dict[str, Any]:
        lists = ("warnings", "remarks", "assumptions", "read")
        return {name: list(getattr(self, name)) for name in lists} | {"input": self.source}
