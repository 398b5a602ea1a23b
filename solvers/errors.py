"""The two ways in which a run ends without a result."""


class InputError(ValueError):
    """Bad input. The message gives the cause and the cure.

    The English template is kept apart from its values so that it can be translated when shown.
    """

    def __init__(self, template: str, /, **values: object) -> None:
        super().__init__(template.format(**values))
        self.template = template
        self.values = values


class CancelledError(Exception):
    """The user stopped the run before it had any answer to keep."""
