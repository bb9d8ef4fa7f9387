"""How long computations tell their caller what they are doing."""


class Progress:
    """Receives progress and notices, and ignores them. Subclass it to show them."""

    def start(self, label: str, total: int | None = None) -> None:
        """A stage of `total` steps begins, and the stage before it has ended."""

    def advance(self, steps: int = 1) -> None:
        """Steps of the current stage are done."""

    def notice(self, text: str) -> None:
        """Something that the user should know, though it is no error."""


SILENT = Progress()
