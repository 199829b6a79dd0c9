"""Film the app for the top of the README: `python docs/pictures/draw_tour.py [FILE.gif]`."""

import io
import sys
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).parents[2]
sys.path.insert(0, str(ROOT / "tests"))
from browsing import Tab, chromium, iuwidgets  # noqa: E402

SIZE, TICK, COLOURS = (1040, 660), 100, 48
# A link, then stretches of (frames of film, the player's speed as a power of ten).
SHOTS = [
    ("page=precise&step=1", [(30, 0.2)]),
    ("page=precise&step=5&guess=3", [(16, 0.5), (32, 1.0)]),
    ("page=bias&step=2&guess=3", [(26, 0.95)]),
    ("page=uncertainty&step=5&patience=3", [(36, 0.6)]),
]
# The page's clock moves only between photographs, so the film is smooth on any machine.
CLOCK = """() => {
  const waiting = new Map(), cancel = window.cancelAnimationFrame;
  let now = 0, last = 1e9;
  window.requestAnimationFrame = (call) => waiting.set(++last, call) && last;
  window.cancelAnimationFrame = (request) => waiting.delete(request) || cancel(request);
  window.pass = (milliseconds) => {
    const due = [...waiting.values()];
    waiting.clear();
    now += milliseconds;
    due.forEach((call) => call(now));
  };
  for (const name of ["Start again", "Play"]) {
    [...document.querySelectorAll(".iu-player button")].find((b) => b.textContent === name).click();
  }
}"""


def film(browser, url, stretches):
    tab = Tab(browser, *SIZE).open(url)
    tab.page.evaluate(CLOCK)
    for count, speed in stretches:
        tab.page.evaluate(f"document.querySelector('.iu-player input').value = {speed}")
        for _ in range(count):
            tab.page.evaluate(f"pass({TICK})")
            yield Image.open(io.BytesIO(tab.page.screenshot())).convert("RGB")
    assert not tab.faults, tab.faults
    tab.close()


def main(path=ROOT / "docs" / "pictures" / "tour.gif"):
    with chromium() as browser, iuwidgets("app") as app:
        shots = [list(film(browser, f"{app.url}?{link}", parts)) for link, parts in SHOTS]
    # With one palette for the whole film, a frame stores only the pixels that changed.
    sample = Image.new("RGB", (SIZE[0], SIZE[1] * len(shots)))
    for i, shot in enumerate(shots):
        sample.paste(shot[-1], (0, i * SIZE[1]))
    palette = sample.quantize(COLOURS, Image.Quantize.FASTOCTREE)
    first, *rest = (
        frame.quantize(palette=palette, dither=Image.Dither.NONE)
        for shot in shots
        for frame in shot
    )
    pauses = [pause for shot in shots for pause in [TICK] * (len(shot) - 1) + [1600]]
    first.save(path, save_all=True, append_images=rest, duration=pauses, loop=0, optimize=True)
    print(f"{path}: {sum(pauses) / 1000:.0f} s, {Path(path).stat().st_size / 1000:.0f} KB")


if __name__ == "__main__":
    main(*sys.argv[1:])
