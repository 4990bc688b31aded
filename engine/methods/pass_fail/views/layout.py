"""A system as a reliability block diagram: series from left to right, backups one above another."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from engine.core.display.chances import fine_percent
from engine.core.display.diagram import Box, Diagram, Point
from engine.methods.pass_fail.blocks import Block

_HEIGHT, _GAP, _RAIL, _TITLE, _PAD = 42, 14, 24, 22, 8


@dataclass
class _Sheet:
    safe: Mapping[str, float]
    marked: str
    boxes: list[Box] = field(default_factory=list)
    lines: list[tuple[Point, Point]] = field(default_factory=list)

    def size(self, member: str | Block, framed: bool = True) -> Point:
        """Its line enters and leaves at half its height."""
        if isinstance(member, str):
            return min(max(8 * len(member) + 12, 88), 190), _HEIGHT
        widths, heights = zip(*map(self.size, member.members), strict=True)
        if member.need == len(member.members):
            width, height = sum(widths) + _GAP * (len(widths) + 1), max(heights)
        else:
            width, height = max(widths) + 2 * _RAIL, sum(heights) + _PAD * (len(heights) - 1)
        return (max(width, 136), height + 2 * _TITLE) if framed else (width, height)

    def block(self, block: Block, path: tuple[int, ...], left: float, middle: float, framed: bool = True) -> None:
        """Draw a block whose line enters at (left, middle)."""
        (width, height), sizes = self.size(block, framed), [self.size(member) for member in block.members]
        right, in_series = left + width, block.need == len(sizes)
        if framed:
            name = f"Block {'.'.join(map(str, path))}: " if path else ""
            need = "all" if in_series else f"{block.need} of {len(sizes)}"
            self.boxes.append(Box((left, middle - height / 2), (width, height), f"{name}needs {need}"))
        x, y, inner, levels = left + _GAP, middle - height / 2 + _TITLE, 0, []
        ends = [left]
        for member, (own_width, own_height) in zip(block.members, sizes, strict=True):
            start, level = (x, middle) if in_series else (left + (width - own_width) / 2, y + own_height / 2)
            if isinstance(member, Block):
                inner += 1
                self.block(member, (*path, inner), start, level)
            else:
                corner, detail = (start, level - _HEIGHT / 2), f"{fine_percent(self.safe[member])} safe"
                self.boxes.append(Box(corner, (own_width, own_height), member, detail, int(member == self.marked)))
            ends += [start, start + own_width]
            levels.append(level)
            x, y = x + own_width + _GAP, y + own_height + _PAD
        if in_series:
            self.lines += [((a, middle), (b, middle)) for a, b in zip(ends[::2], [*ends[1::2], right], strict=True)]
            return
        for outer, rail, edges in ((left, left + _RAIL / 2, ends[1::2]), (right, right - _RAIL / 2, ends[2::2])):
            self.lines += [((outer, middle), (rail, middle)), ((rail, levels[0]), (rail, levels[-1]))]
            self.lines += [((rail, level), (edge, level)) for level, edge in zip(levels, edges, strict=True)]


def block_diagram(system: Block, safe: Mapping[str, float], marked: str) -> Diagram:
    """With each unit's chance of being safe, and one unit picked out."""
    sheet, framed = _Sheet(safe, marked), system.need < len(system.members)
    size = sheet.size(system, framed)
    sheet.block(system, (), 0, size[1] / 2, framed)
    caption = "Units in a row must all work; units one above another back each other up."
    if marked:
        caption += " Improving the orange unit gains most."
    return Diagram("Block diagram", caption, size, tuple(sheet.boxes), tuple(sheet.lines))
