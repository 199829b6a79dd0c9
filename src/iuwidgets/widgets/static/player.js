// Plays an animated chart in the browser. All its frames arrive at once, with the chart.

const FRAME_SECONDS = 0.2, LONGEST_MOVE = 2.2;

class Player {
  constructor(parent, redraw) {
    this.redraw = redraw;
    this.captions = [];
    this.chart = {};
    this.frame = 0;
    // The clock runs at the chosen speed. Things move for a while after their frame is entered.
    this.clock = 0;
    this.entered = new Map();
    this.calm = matchMedia("(prefers-reduced-motion: reduce)");
    this.root = element("div", "iu-player", parent);
    this.caption = element("p", "iu-caption", this.root);
    const row = element("div", "iu-row", this.root);
    this.toggle = button(row, "Play", () => this.play(!this.playing), "iu-button iu-primary");
    button(row, "Step", () => this.step());
    button(row, "Start again", () => this.rewind());
    button(row, "Skip to the end", () => this.jump(this.last));
    this.speed = element("input", "", element("label", "iu-row", row, "Speed"));
    Object.assign(this.speed, { type: "range", min: -0.6, max: 1.6, step: 0.1, value: 0 });
  }

  get last() { return this.captions.length - 1; }

  get progress() { return this.last > 0 ? this.frame / this.last : 1; }

  // Seconds since a frame was stepped or played into. One that was jumped over is long past.
  age(frame) { return this.clock - (this.entered.get(frame) ?? -Infinity); }

  // A new kind of animation opens as it asks to. New settings for the same one keep it playing,
  // or else show its end, so that a slider's effect is seen at once.
  load(captions, chart) {
    const known = chart?.title === this.chart.title && chart?.start === this.chart.start;
    const same = known && captions.join() === this.captions.join();
    this.root.hidden = !captions.length;
    this.chart = chart ?? {};
    if (same) return;
    this.captions = captions;
    if (known && this.playing) return this.go(this.frame);
    this.play(false);
    this.entered.clear();
    this.go(this.chart.start || this.last);
    if (!known && this.chart.autoplay && !this.calm.matches) this.play(true);
  }

  go(frame) {
    this.frame = Math.max(0, Math.min(frame, this.last));
    const text = this.captions[this.frame] ?? "";
    if (this.caption.textContent !== text) this.caption.textContent = text;
  }

  jump(frame) {
    this.play(false);
    this.entered.clear();
    this.go(frame);
    this.redraw();
  }

  rewind() { this.jump(this.chart.start ?? 0); }

  step() {
    this.play(false);
    if (this.frame >= this.last) this.jump(0);
    this.advance();
    this.redraw();
    this.run();
  }

  advance() {
    this.go(this.frame + 1);
    if (!this.calm.matches) this.entered.set(this.frame, this.clock);
  }

  play(playing) {
    if (playing && this.frame >= this.last) this.jump(0);
    this.playing = playing;
    this.waited = 0;
    this.toggle.textContent = playing ? "Pause" : "Play";
    this.caption.setAttribute("aria-live", playing ? "off" : "polite");
    if (playing) this.run();
  }

  run() {
    cancelAnimationFrame(this.request);
    const moves = this.chart.marks?.some((mark) => mark.kind === "movers");
    const due = () => this.chart.seconds?.[this.frame] ?? FRAME_SECONDS;
    let before;
    const tick = (now) => {
      const passed = Math.min((now - (before ?? now)) / 1000, 0.2) * 10 ** this.speed.value;
      const from = this.frame;
      before = now;
      this.clock += passed;
      this.waited += passed;
      while (this.playing && this.waited >= due()) {
        this.waited -= due();
        this.advance();
        if (this.frame >= this.last) this.play(false);
      }
      const moving = moves && this.age(this.frame) < LONGEST_MOVE;
      if (moves || this.frame !== from) this.redraw();
      if (this.playing || moving) this.request = requestAnimationFrame(tick);
    };
    this.request = requestAnimationFrame(tick);
  }
}
