"""Boxes joined by lines, described without any drawing library. Lengths are in pixels, from the top left."""

from dataclasses import dataclass

type Point = tuple[float, float]


@dataclass(frozen=True)
class Box:
    """A filled box with two lines of text, or with no colour, a frame with its title."""

    corner: Point
    size: Point
    title: str
    detail: str = ""
    colour: int | None = None
    """A place in the palette."""


@dataclass(frozen=True)
class Diagram:
    """A drawing, with a sentence on how to read it."""

    title: str
    caption: str
    size: Point
    boxes: tuple[Box, ...]
    lines: tuple[tuple[Point, Point], ...]
