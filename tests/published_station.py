"""Janssen (2022) beside vcplan, as a table of docs/validation.md."""

MARK = "<!-- station_elements -->\n"

# The thesis's simulations of Amersfoort in thousandths: table 13 by line, table 14 by element.
BUSY = "28 35 31 29 27 54 17 17 30 24 47 54 36 58 38 32 28 28 189 182 212 11 9"
ACCEPTED = (
    "738 820 634 790 727 818 501 478 807 621 631 767 502 817 771 741 630 620 563 544 634 721 481"
)
BLOCKING = "191 54 250 240 396 217 455 108 414 164 190 161 172 16 247 247 247 247 369 200 147"
LOST = "194 216 198 451 451 232 455 462 453 226 265 419 374 266 367 367 451 367 369 371 188"


def shares(text):
    return [int(word) / 1000 for word in text.split()]


def table(amersfoort):
    elements = amersfoort.table("elements").set_index("element").loc[list(map(str, range(1, 22)))]
    rows = zip(elements.itertuples(), shares(BLOCKING), shares(LOST), strict=True)
    head = ["| Element | Blocking | Thesis | Lost use | Thesis |", "| --- " * 5 + "|"]
    body = [
        f"| {own.Index} | {own.blocking:.3f} | {blocking:.3f} | {own.lost_use:.3f} | {lost:.3f} |"
        for own, blocking, lost in rows
    ]
    return "\n".join(head + body)
