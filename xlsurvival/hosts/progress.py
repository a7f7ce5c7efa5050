"""How a long run tells its host how far it is."""


class Progress:
    """Hears how a run is getting on. This one says nothing."""

    def begin(self, stage: str, total: int | None) -> None:
        """A stage starts, with so many steps if that is known."""

    def advance(self, steps: int) -> None:
        """So many more steps are done."""


SILENT = Progress()
