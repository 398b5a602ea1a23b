"""The two ways in which a run ends without a result."""


class _Flags:
    def __format__(self, name: str) -> str:
        return "--" + name.replace("_", "-")


class InputError(ValueError):
    """Bad input. The message gives the cause and the cure.

    The English template is kept apart from its values so that it can be translated when shown. It is written as for
    `tr`: `{option:name}` names an option, and with a `plural` the value `count` chooses between the two templates.
    """

    def __init__(self, template: str, plural: str | None = None, /, **values: object) -> None:
        english = template if plural is None or values["count"] == 1 else plural
        super().__init__(english.format(**{"option": _Flags(), **values}))
        self.template = template
        self.plural = plural
        self.values = values


class CancelledError(Exception):
    """The user stopped the run before it had any answer to keep."""
