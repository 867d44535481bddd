"""The book's own machinery: checks, page and figure style, the ledger and the command line."""


class BookError(Exception):
    """Something that the reader can put right. The message says what, so no traceback is shown."""
