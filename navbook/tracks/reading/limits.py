"""How much one fit will read. Too much is refused before it is parsed."""

from dataclasses import dataclass

from navbook import BookError

# A fit keeps every point in memory, and these are about what a laptop's memory will hold.
MAX_ROWS = 20_000_000
MAX_BYTES = 4 * 10**9


@dataclass
class Allowance:
    """The rows and bytes that a fit has taken on so far."""

    rows: int = 0
    size: int = 0

    def take(self, rows: int = 0, size: int = 0) -> None:
        """Take on more, unless that is too much."""
        self.rows, self.size = self.rows + rows, self.size + size
        if self.rows > MAX_ROWS or self.size > MAX_BYTES:
            much = f"{self.size / 1e9:.1f} GB" if size else f"more than {MAX_ROWS:,} rows"
            raise BookError(
                f"that is {much}, and the limit is {MAX_ROWS:,} rows in {MAX_BYTES / 1e9:g} GB. "
                "Fit the tracks in batches"
            )
