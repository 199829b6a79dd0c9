// Holds the scenes that Python made ahead (frame/lookahead.py), and tells it which slider to expect.

const parsed = (text) => ({ text, scene: JSON.parse(text) });

class Ahead {
  constructor(column, send, moved, signal) {
    Object.assign(this, { column, send, held: new Map() });
    const sliderAt = (event) => event.target.closest(".widget-slider");
    for (const type of ["pointerover", "focusin"]) {
      // A pointer that strays over another slider during a drag is not about to move that one.
      column.addEventListener(type, (event) => event.buttons || this.expect(sliderAt(event)), { signal });
    }
    for (const type of ["pointerdown", "keydown"]) {
      document.addEventListener(type, (event) => {
        this.handled = column.contains(event.target) ? sliderAt(event) : null;
        this.expect(this.handled);
      }, { capture: true, signal });
    }
    whenChanged(column, { subtree: true, attributeFilter: ["aria-valuenow"] }, () => this.handled && moved(), signal);
  }

  expect(slider) {
    if (!slider || slider === this.slider) return;
    this.slider = slider;
    this.name = nameOf(slider);
    this.held.clear();
    this.send({ type: "expect", name: this.name });
  }

  // Until the reader shows which, it is the slider that the story points to, or else the first.
  guess() {
    if (this.slider?.offsetParent) return;
    const shown = [...this.column.querySelectorAll(".widget-slider")].filter((each) => each.offsetParent);
    this.expect(shown.find((each) => getComputedStyle(each).getPropertyValue("--iu-pointed")) ?? shown[0]);
  }

  take({ name, keep, at, scene, last }) {
    if (name !== this.name) return;
    for (const place of this.held.keys()) if (!keep.includes(place)) this.held.delete(place);
    const known = scene ? parsed(scene) : this.held.get(at);
    if (known) this.held.set(at, { ...known, last });
  }

  // The scene for where the reader has put the handle, if the explorer's own has yet to get there.
  instead(own) {
    if (!this.handled || this.handled !== this.slider) return undefined;
    const early = this.held.get(Number(this.slider.querySelector(".noUi-handle").getAttribute("aria-valuenow")));
    return early?.scene.settings[this.name] === own.settings?.[this.name] ? undefined : early;
  }
}
