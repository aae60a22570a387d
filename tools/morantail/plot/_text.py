"""Text that a user chose, such as a name: shown as it is, in any script, and within the figure."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

BASE_FAMILY = "DejaVu Sans"  # comes with Matplotlib


def literal(text: str) -> str:
    """Text that Matplotlib shows as it is: `$` starts mathematics, and legends drop a leading `_`."""
    escaped = text.replace("$", r"\$")
    return " " + escaped if escaped.startswith("_") else escaped


def width(text: str) -> float:
    """In ems."""
    return sum(map(_advance, text))


def wrap(text: str, ems: float, indent: str = "", most_lines: int = 1000) -> str:
    """Lines no wider than `ems`, broken at spaces where there are any. Too many lose their middle."""
    lines = []
    for paragraph in unicodedata.normalize("NFC", text).split("\n"):
        line = ""
        for word in re.findall(r" *[^ ]+", "".join(map(_drawable, paragraph))):
            for piece in [word] if width(indent + word) <= ems else word:
                if line and width(line + piece) > ems:
                    lines.append(line)
                    line, piece = indent, piece.lstrip()
                line += piece
        lines.append(line)
    if len(lines) > most_lines:
        lines[most_lines - 2:-1] = ["…"]
    return "\n".join(lines)


def add_fonts(artist: Text) -> None:
    """Lets the text fall back on installed fonts for the characters that the usual one lacks."""
    families = {_family_with(character) for character in artist.get_text()} - {None, BASE_FAMILY}
    if families:
        artist.set_fontfamily([*artist.get_fontfamily(), *sorted(map(str, families))])


def _drawable(character: str) -> str:
    """Without a font, a code at least tells two names apart, which empty boxes do not."""
    if character.isspace():
        return " "
    if not character.isprintable():
        return "?"
    return character if _family_with(character) else f"<{ord(character):X}>"


def _font(family: str) -> FT2Font:
    return font_manager.get_font(font_manager.findfont(font_manager.FontProperties(family=[family])))


@lru_cache(maxsize=None)
def _advance(character: str) -> float:
    family = _family_with(character) or BASE_FAMILY
    font = font_manager.FontProperties(family=[family], size=100)
    # Between two letters, since a space alone has no extent.
    wide, narrow = (text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
                    for text in (f"l{character}l", "ll"))
    return float(wide - narrow) / 100


@lru_cache(maxsize=None)
def _family_with(character: str) -> str | None:
    if character.isascii() or _font(BASE_FAMILY).get_char_index(ord(character)):
        return BASE_FAMILY
    return next((family for family in _installed() if _font(family).get_char_index(ord(character))), None)


@lru_cache(maxsize=None)
def _installed() -> list[str]:
    """Families without serifs first. Matplotlib's own list misses fonts that came after its first use."""
    manager = font_manager.fontManager
    for path in set(font_manager.findSystemFonts()) - {entry.fname for entry in manager.ttflist}:
        try:
            manager.addfont(path)
        except (OSError, RuntimeError):  # a bitmap font, or a broken one
            continue
    # Matplotlib's fonts for mathematics put other glyphs at some codes, and "Last Resort" has only boxes.
    names = {entry.name for entry in manager.ttflist if not entry.name.startswith(("cm", "STIX", "Last"))}
    return sorted(names, key=lambda name: ("Sans" not in name, name))
