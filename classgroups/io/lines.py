"""Text as numbered lines without comments, and a line as cells."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

_PLAIN_CHARACTERS = str.maketrans(
    {
        **dict.fromkeys("\u2010\u2011\u2012\u2013\u2212\ufe63", "-"),
        **dict.fromkeys("\xa0\u2002\u2003\u2007\u2008\u2009\u200a\u202f\u3000", " "),
        **dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff", ""),
        **dict.fromkeys("\u201c\u201d", '"'),
        **dict.fromkeys("\xb7\xd7\u22c5", "*"),
        "\u2044": "/",
        # Full-width forms only: Unicode's own folding would turn a squared 2 into 22.
        **{chr(code): chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},
    }
)
# A spreadsheet's error value is a damaged entry, not a comment.
_HASH = r"#(?!DIV/0|N/A|REF!|VALUE!|NAME\?|NUM!|NULL!|#+[,;\t])"
_COMMENT = re.compile(rf"^\s*(?:{_HASH}|%|//|!|```|~~~)|(?<=[\s,;\]])(?:{_HASH}|%\s*[^\s,;]|//)")
_COMMENT_MARKS = "#%/!`~"


@dataclass(frozen=True)
class Lines:
    """Lines of text beside their numbers in the file. Two lists are quicker than one of pairs."""

    numbers: list[int]
    texts: list[str]

    def __len__(self) -> int:
        return len(self.texts)

    def __iter__(self) -> Iterator[tuple[int, str]]:
        return zip(self.numbers, self.texts, strict=True)

    def __getitem__(self, part: slice) -> Lines:
        return Lines(self.numbers[part], self.texts[part])


def content_lines(text: str) -> Lines:
    """The lines that hold something, with comments cut off and typographic signs made plain."""
    lines = text.split("\n")
    if not text.isascii():
        lines = [line if line.isascii() else line.translate(_PLAIN_CHARACTERS) for line in lines]
    for mark in _COMMENT_MARKS:
        if mark in text:
            lines = [_cut_comment(line) if mark in line else line for line in lines]
    lines = [line.strip() for line in lines]
    numbers = [number for number, line in enumerate(lines, 1) if line.strip(' \t,;"')]
    return Lines(numbers, [lines[number - 1] for number in numbers])


def _cut_comment(line: str) -> str:
    comment = _COMMENT.search(line)
    return line[: comment.start()] if comment else line


def split_cells(line: str, separator: str | None) -> list[str]:
    """Split at a separator, or at white space for None, but not inside quotes or parentheses."""
    if separator is None:
        pieces = line.split()
        if any(f" {sign} " in line for sign in "+-*/" if sign in line):
            pieces = re.sub(r" ([-+*/]) +", r"\1", " ".join(pieces)).split()  # as in 1 + 2i
    else:
        pieces = line.split(separator)
        if " " in line or (separator != "\t" and "\t" in line):
            pieces = [piece.replace("\t", " ").strip() for piece in pieces]
    if '"' in line or "(" in line:
        pieces = _rejoin(pieces, separator if separator in (",", ";") else " ")
    if '"' in line or "'" in line:
        pieces = [_unquote(piece) for piece in pieces]
    return pieces


def _rejoin(pieces: list[str], separator: str) -> list[str]:
    cells, start, depth, quotes = [], 0, 0, 0
    for stop, piece in enumerate(pieces, 1):
        depth += piece.count("(") - piece.count(")")
        quotes += piece.count('"')
        if depth <= 0 and quotes % 2 == 0:
            cells.append(separator.join(pieces[start:stop]))
            start, depth = stop, 0
    return cells + pieces[start:]


def _unquote(cell: str) -> str:
    quoted = len(cell) > 1 and cell[0] == cell[-1] and cell[0] in "\"'"
    return cell[1:-1].strip() if quoted else cell
