"""A diagram as SVG that reads on a light and a dark page."""

import html

from engine.core.display.diagram import Box, Diagram
from engine.presentation.figures.draw import GREY, PALETTE

_MARGIN, _LETTER = 4, 7.2


def svg(diagram: Diagram) -> str:
    """The title and caption are left to the page."""
    width, height = (side + 2 * _MARGIN for side in diagram.size)
    path = "".join(f"M{x:g} {y:g}L{to_x:g} {to_y:g}" for (x, y), (to_x, to_y) in diagram.lines)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}" height="{height:g}" font-family="sans-serif" '
        f'viewBox="{-_MARGIN} {-_MARGIN} {width:g} {height:g}">'
        f'<path d="{path}" stroke="rgb{GREY}" stroke-width="2" stroke-linecap="square"/>'
        f"{''.join(map(_box, diagram.boxes))}</svg>"
    )


def _text(text: str, room: float) -> str:
    letters, shown = int(room / _LETTER), "".join(letter if letter.isprintable() else " " for letter in text)
    return html.escape(shown if len(shown) <= letters else shown[: letters - 1] + "…")


def _box(box: Box) -> str:
    (x, y), (width, height) = box.corner, box.size
    shape = f'<rect x="{x:g}" y="{y:g}" width="{width:g}" height="{height:g}" rx="6"'
    if box.colour is None:
        return (
            f'{shape} fill="none" stroke="rgb{GREY}" stroke-dasharray="3 4"/>'
            f'<text x="{x + 8:g}" y="{y + 15:g}" font-size="12" fill="rgb{GREY}">{_text(box.title, 1.2 * width)}</text>'
        )
    fill, middle = tuple(round(0.8 * colour) for colour in PALETTE[box.colour]), f'x="{x + width / 2:g}"'
    return (
        f'{shape} fill="rgb{fill}"/><g fill="white" text-anchor="middle">'
        f'<text {middle} y="{y + height / 2 - 3:g}" font-size="13">{_text(box.title, width - 6)}</text>'
        f'<text {middle} y="{y + height / 2 + 13:g}" font-size="11">{_text(box.detail, 1.3 * width)}</text></g>'
    )
