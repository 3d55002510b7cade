"""Stations' names in fewer letters, such that they still tell the stations apart."""

from collections.abc import Collection, Sequence

_LEAST_LETTERS = 3  # of a word that is cut


def shared_words(names: Sequence[str]) -> set[str]:
    """Those in every name, such as a feed's "Station"."""
    return set.intersection(*(set(name.split()) for name in names)) if names[1:] else set()


def abbreviated(name: str, most: int, shared: Collection[str]) -> str:
    """A name that is too long loses the shared words, and then the ends of its longest ones."""
    if len(name) <= most:
        return name
    words = [word for word in name.split() if word not in shared] or name.split()
    for letters in range(most, _LEAST_LETTERS - 1, -1):
        cut = (w if len(w) <= letters + 1 else f"{w[:letters].rstrip('-')}." for w in words)
        if len(text := " ".join(cut)) <= most:
            return text
    # The last word is what tells the stations of one town apart.
    text = f"{words[0][:_LEAST_LETTERS]}… {words[-1]}"
    return text if len(text) <= most else f"{text[: most - 1]}."
