"""Finding the words on a page that are cut off."""

_FIND = """() => {
  const cut = [], pen = document.createElement("canvas").getContext("2d");
  const isSeen = element => element.checkVisibility({visibilityProperty: true, opacityProperty: true})
    && element.getBoundingClientRect().width > 2;
  for (const box of document.querySelectorAll("input:not([type=file], [type=range], [type=radio], [type=checkbox])")) {
    const style = getComputedStyle(box), text = box.value || box.placeholder;
    pen.font = style.font;
    const room = box.clientWidth - parseFloat(style.paddingLeft) - parseFloat(style.paddingRight);
    if (isSeen(box) && pen.measureText(text).width > room + 1) cut.push(text);
  }
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), range = document.createRange();
  while (texts.nextNode()) {
    const node = texts.currentNode;
    if (!node.data.trim() || !isSeen(node.parentElement) || node.parentElement.closest("canvas")) continue;
    range.selectNodeContents(node);
    const words = range.getBoundingClientRect();
    for (let frame = node.parentElement; frame; frame = frame.parentElement) {
      const edges = frame.getBoundingClientRect(), overflow = getComputedStyle(frame).overflowX;
      if (overflow == "visible" || !edges.width) continue;
      if (edges.width > 2 && (words.right > edges.right + 1 || words.left < edges.left - 1)) cut.push(node.data);
      break;
    }
  }
  return [...new Set(cut)];
}"""


def cut_off(page):
    """The texts, values and hints that reach beyond their box or chart. A table is a picture, and is not looked at."""
    return page.evaluate(_FIND)
