"""The sheet that every chart is drawn on, as SVG that can sit in a page.

A sheet is 480 units wide, with room for 13-unit text: that reads on a phone, and the page's style sheet shrinks the
text on wider screens. Titles and legends are HTML, which wraps. The SVG is written here because a plotting library
would take a tenth of a whole run to load and draw.
"""

import base64
import math
import struct
import zlib
from dataclasses import dataclass, field
from html import escape
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .drawn import Drawn, Key, printable
from .palette import MUTED

WIDTH = 480
LETTER = 7  # about the width of a letter on a phone
Anchor = Literal["start", "middle", "end"]


@dataclass(frozen=True)
class Scale:
    """Puts values from `low` to `high` on the sheet from `start` to `end`."""

    low: float
    high: float
    start: float
    end: float

    def __call__(self, values: Any) -> Any:
        return self.start + (values - self.low) * ((self.end - self.start) / (self.high - self.low))

    def ticks(self, max_parts: int, *, whole: bool = False) -> list[tuple[float, str]]:
        largest = max(abs(self.low), abs(self.high))
        return [
            (value, short(value, largest, 6)) for value in round_values(self.low, self.high, max_parts, whole=whole)
        ]


@dataclass
class Sheet:
    """x runs from the left edge and y down from the top."""

    height: float
    parts: list[str] = field(default_factory=list)

    def write(self, x: float, y: float, text: str, anchor: Anchor = "start", colour: str = MUTED) -> None:
        """One line of text, centred on the height `y`."""
        if text:
            place = f'x="{x:.1f}" y="{y:.1f}" dy=".35em" text-anchor="{anchor}"'
            self.parts.append(f'<text {place} fill="{colour}">{escape(clip(text, 64))}</text>')

    def stroke(self, path: str, colour: str, width: float = 0.6, dashes: str = "") -> None:
        dashed = f' stroke-dasharray="{dashes}"' if dashes else ""
        self.parts.append(f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width:g}"{dashed}/>')

    def fill(self, path: str, colour: str, edge: str = "", width: float = 0.5) -> None:
        edged = f' stroke="{edge}" stroke-width="{width:g}"' if edge else ""
        self.parts.append(f'<path d="{path}" fill="{colour}"{edged}/>')

    def image(self, pixels: NDArray[np.uint8], colours: list[str], x: Any, y: Any) -> None:
        """Rows of positions in `colours`, top first, stretched between two x and two y. One past the last is clear."""
        box = f'x="{x[0]:.1f}" y="{y[0]:.1f}" width="{x[1] - x[0]:.1f}" height="{y[1] - y[0]:.1f}"'
        self.parts.append(
            f'<image {box} preserveAspectRatio="none" style="image-rendering:pixelated" '
            f'href="data:image/png;base64,{base64.b64encode(_png(pixels, colours)).decode()}"/>'
        )

    def finish(self, legend: list[Key]) -> Drawn:
        return Drawn("".join(self.parts), WIDTH, self.height, tuple(legend))


def trace(x: Any, y: Any) -> str:
    """A path through the points, broken where one is missing."""
    known = np.isfinite(x) & np.isfinite(y)
    starts = ~np.concatenate([[False], known[:-1]])[: len(known)]
    points = zip(starts[known].tolist(), x[known].tolist(), y[known].tolist(), strict=True)
    return "".join(f"{'M' if start else ' '}{a:.1f} {b:.1f}" for start, a, b in points)


def boxes(x0: Any, x1: Any, y0: Any, y1: Any) -> str:
    corners = np.column_stack(np.broadcast_arrays(x0, x1, y0, y1)).tolist()
    return "".join(f"M{a:.1f} {c:.1f}H{b:.1f}V{d:.1f}H{a:.1f}z" for a, b, c, d in corners if a != b and c != d)


def circles(x: Any, y: Any, radius: Any) -> str:
    rows = np.column_stack(np.broadcast_arrays(x, y, radius))
    rows = rows[np.isfinite(rows).all(axis=1)].round(1).tolist()
    return "".join(f"M{a - r:.1f} {b}a{r} {r} 0 0 0 {2 * r} 0a{r} {r} 0 0 0 {-2 * r} 0" for a, b, r in rows)


def _png(pixels: NDArray[np.uint8], colours: list[str]) -> bytes:
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", pixels.shape[1], pixels.shape[0], 8, 3, 0, 0, 0),
        b"PLTE": b"".join(bytes.fromhex(colour[1:]) for colour in (*colours, "#ffffff")),
        b"tRNS": b"\xff" * len(colours) + b"\0",
        b"IDAT": zlib.compress(np.pad(pixels, ((0, 0), (1, 0))).tobytes()),
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in chunks.items()
    )


def clip(text: str, letters: int) -> str:
    text = " ".join(printable(text).split())
    return text if len(text) <= letters else text[: letters - 1] + "…"


def floats(values: Any) -> NDArray[np.float64]:
    """Values as an array, with NaN for what is missing or infinite."""
    array = np.ma.filled(np.asanyarray(values, dtype=float), np.nan)
    return np.where(np.isfinite(array), array, np.nan)


def round_values(low: float, high: float, max_parts: int, *, whole: bool = False) -> list[float]:
    """Multiples of 1, 2 or 5 times a power of ten, which cut the range into no more than `max_parts` parts."""
    if not high > low:
        return [low]
    minimum = max((high - low) / max_parts, 1 if whole else 0)
    power = 10.0 ** math.floor(math.log10(minimum))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= minimum * (1 - 1e-9))
    return [i * step for i in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]


def short(value: float, largest: float | None = None, digits: int = 3) -> str:
    """A number for an axis or a bar, in thousands, millions or billions as suits the `largest` beside it."""
    size = abs(value if largest is None else largest)
    sizes = ((1e9, 1e9, "bn"), (1e6, 1e6, "M"), (1e4, 1e3, "k"))
    scale, suffix = next(((scale, suffix) for minimum, scale, suffix in sizes if size >= minimum), (1, ""))
    if abs(value) <= size * 1e-9:
        return "0"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value) / scale)))
    text = f"{value / scale:,.{decimals}f}"
    return (text if largest is None or not decimals else text.rstrip("0").rstrip(".")).replace("-", "\u2212") + suffix
