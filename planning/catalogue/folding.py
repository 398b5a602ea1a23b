"""Text in the form in which names are compared."""

import unicodedata


def fold(text: str) -> str:
    """Text without letter case, accents or spare spaces."""
    if not text.isascii():
        text = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return " ".join(text.casefold().split())
