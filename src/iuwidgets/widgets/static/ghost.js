// Keeps the last result that the reader paused on, to be drawn in grey under the next.

const PAUSE = 450, GHOST_COLOURS = ["#7d858c", "#9aa3ab"];

// From a place along one axis to the place of the same value along another.
function rescaling(from, to) {
  const scale = from.style === "log" ? Math.log : Number;
  const [a, b, c, d] = [from.low, from.high, to.low, to.high].map((value) => scale(value));
  return (at) => (at === null ? null : Math.round(((a + (at / FULL) * (b - a) - c) / (d - c)) * FULL));
}

// A mark as it is once its animation has ended.
function atRest({ frames, lasts, during, guide, ...mark }) {
  if (mark.kind !== "movers") return mark;
  const ends = (places) => places.filter((at, i) => at !== null && places[i + 1] === null);
  return { ...mark, kind: "points", x: ends(mark.x), y: ends(mark.y) };
}

class Ghost {
  // The picture on show is not kept either, unless the reader acts on it.
  forget() { this.before = null; this.idle = true; }

  wake() { this.idle = false; }

  // A scene that a drag only passed through is not worth keeping.
  see(scene, settled) {
    const key = JSON.stringify(scene.settings), { resting } = this;
    if (resting && resting.key !== key) {
      if (!this.idle && performance.now() - resting.since > PAUSE) this.before = resting.scene;
      this.resting = null;
    }
    if (settled && this.resting?.scene !== scene) this.resting = { scene, key, since: performance.now() };
  }

  under(chart, index) {
    const old = this.before?.charts[index], results = (each) => each.marks.filter((mark) => mark.ghost).map(atRest);
    const alike = (side) => old[side].label === chart[side].label && old[side].style === chart[side].style;
    if (!old || !alike("x") || !alike("y") || !results(chart).length) return chart;
    const [across, up] = [rescaling(old.x, chart.x), rescaling(old.y, chart.y)];
    const ghosts = results(old).map((mark) => ({
      ...mark, x: mark.x.map(across), y: mark.y.map(up),
      colours: GHOST_COLOURS, opacity: 0.55 * mark.opacity, label: "Before",
    }));
    const places = (marks) => JSON.stringify(marks.map(({ x, y }) => [x, y]));
    return places(ghosts) === places(results(chart)) ? chart : { ...chart, marks: [...ghosts, ...chart.marks] };
  }
}
