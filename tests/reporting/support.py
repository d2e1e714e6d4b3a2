"""Names that are hard on a page, and ways to read one."""

import numpy as np

NAMES = ["</script><b>", "=1+1", "<img src=x onerror=alert(1)>", 'a,"b";$c', "Zürich\n<!--", "${title}"]

BOXES = """all => all.map(each => each.getBoundingClientRect())
    .filter(box => box.width).map(box => [box.left, box.top, box.right, box.bottom])"""
SPILLING = """() => [...document.querySelectorAll("body, .scroll, td, th, h1, h2, h3, p, dd, dt, li, label")]
    .filter(each => each.scrollWidth > each.clientWidth + 1)
    .map(each => each.innerText.slice(0, 80))"""
# A4 within the page's margins, in pixels.
PAPER_WIDTH = 688


def long_name(label):
    """33 characters with no space, of which only the last few tell two names apart."""
    return f"{label:_>11}".rjust(33, "W").replace(" ", "_")


def rows(page, table):
    cells = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return page.locator(f"{table} tbody tr").evaluate_all(cells)


def assert_tidy(page):
    """No text spills out of its place, and no label or button covers another."""
    spilling = page.evaluate(SPILLING)
    assert not spilling, spilling
    boxes = np.array(page.locator("svg text, #ruler span, button").evaluate_all(BOXES))
    assert len(boxes) > 10
    overlaps = (np.minimum(boxes[:, None, 2:], boxes[:, 2:]) - np.maximum(boxes[:, None, :2], boxes[:, :2])).min(axis=2)
    assert np.triu(overlaps, 1).max() < 1, boxes[np.argwhere(np.triu(overlaps, 1) >= 1)[0]]


def assert_tidy_everywhere(page):
    """On a desk, on a phone and on paper."""
    try:
        for width, media in (1280, "screen"), (380, "screen"), (PAPER_WIDTH, "print"):
            page.emulate_media(media=media)
            page.set_viewport_size({"width": width, "height": 1000})
            page.evaluate("scrollTo(0, 0); window.dispatchEvent(new Event('resize'))")
            assert_tidy(page)
    finally:
        page.emulate_media(media="screen")
