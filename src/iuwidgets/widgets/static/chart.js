// Draws one chart. Python sends every coordinate as 0 to FULL along its axis, and picks the ticks.

const FULL = 10000, END = 1e6, LEG_SECONDS = 0.7;

const eased = (share) => (share >= 1 ? 1 : share <= 0 ? 0 : share * share * (3 - 2 * share));

function showing(mark, i, frame) {
  const since = mark.frames ? frame - mark.frames[i] : 0;
  return mark.x[i] !== null && since >= 0 && since < (mark.lasts ?? Infinity);
}

function outline(pen, shape, x, y, r) {
  if (shape === "cross") {
    pen.moveTo(x - r, y - r); pen.lineTo(x + r, y + r);
    pen.moveTo(x - r, y + r); pen.lineTo(x + r, y - r);
  } else if (shape === "tick") {
    pen.moveTo(x, y - r); pen.lineTo(x, y + r);
  } else if (shape === "diamond") {
    pen.moveTo(x - r, y); pen.lineTo(x, y - r); pen.lineTo(x + r, y); pen.lineTo(x, y + r);
    pen.closePath();
  } else {
    pen.moveTo(x + r, y); pen.arc(x, y, r, 0, 2 * Math.PI);
  }
}

class ChartView {
  constructor(parent, send, player) {
    this.player = player;
    this.send = send;
    this.root = element("figure", "iu-chart", parent);
    const head = element("figcaption", "", this.root);
    this.title = element("span", "iu-chart-title", head);
    this.legend = element("span", "iu-legend", head);
    this.plot = element("div", "iu-plot", this.root);
    this.canvas = element("canvas", "", this.plot);
    this.canvas.setAttribute("role", "img");
    this.canvas.addEventListener("dblclick", (event) => {
      const mark = this.chart.marks.find((each) => each.removable);
      if (mark) send({ type: "add", name: mark.name, at: this.pointed(event, mark.along) });
    });
    this.handles = new Map();
    this.resizing = new ResizeObserver(() => this.draw());
    this.resizing.observe(this.plot);
  }

  remove() {
    this.resizing.disconnect();
    this.root.remove();
  }

  show(chart) {
    this.chart = chart;
    this.root.dataset.place = chart.place;
    this.title.textContent = chart.title;
    this.canvas.setAttribute("aria-label", `${chart.title}. ${chart.description}`);
    this.legend.replaceChildren();
    const named = new Set([""]);
    for (const mark of chart.marks) {
      if (named.has(mark.label)) continue;
      named.add(mark.label);
      const item = element("span", "iu-key", this.legend);
      const look = mark.shape ?? (mark.dashed ? "dashed" : mark.kind);
      const swatch = element("i", `iu-swatch-${look}`, item);
      swatch.style.setProperty("--light", mark.colours[0]);
      swatch.style.setProperty("--dark", mark.colours[1]);
      swatch.style.opacity = Math.max(mark.opacity, 0.35);
      item.append(mark.label);
    }
  }

  draw() {
    const { clientWidth: width, clientHeight: height } = this.plot;
    if (!this.chart || !width || !height) return;
    const ratio = window.devicePixelRatio || 1;
    this.canvas.width = width * ratio;
    this.canvas.height = height * ratio;
    const pen = this.canvas.getContext("2d");
    pen.scale(ratio, ratio);
    const style = getComputedStyle(this.plot);
    this.em = parseFloat(style.fontSize);
    this.ink = style.color;
    this.paper = style.backgroundColor;
    this.dark = Number(this.ink.match(/[\d.]+/)[0]) > 128;
    this.root.classList.toggle("iu-dark", this.dark);
    pen.font = `${this.em}px ${style.fontFamily}`;
    this.drawAxes(pen, width, height);
    const own = this.chart.captions.length - 1, { progress = 1, frame: shared } = this.player ?? {};
    const frame = own >= 0 ? Math.floor(progress * own + 1e-6) : progress < 1 ? shared : END;
    for (const mark of this.chart.marks) {
      if (mark.during && (frame < mark.during[0] || frame > mark.during[1])) continue;
      pen.save();
      if (mark.kind !== "text") {
        const spill = mark.shape ? 4 : 1;
        pen.beginPath();
        pen.rect(this.left - spill, this.top - spill, this.wide + 2 * spill, this.tall + 2 * spill);
        pen.clip();
      }
      pen.strokeStyle = pen.fillStyle = mark.colours[Number(this.dark)];
      pen.globalAlpha = mark.opacity;
      pen.lineJoin = "round";
      if (mark.kind === "points") this.drawPoints(pen, mark, frame);
      else if (mark.kind === "movers") this.drawMovers(pen, mark, frame);
      else if (mark.kind === "text") this.drawText(pen, mark, frame);
      else if (mark.kind !== "handles") this.drawPath(pen, mark, frame);
      pen.restore();
    }
    this.placeHandles();
  }

  px(x) { return this.left + (x / FULL) * this.wide; }
  py(y) { return this.top + (1 - y / FULL) * this.tall; }

  drawAxes(pen, width, height) {
    const { x, y } = this.chart, em = this.em;
    const widest = (ticks) => Math.max(0, ...ticks.map(([, text]) => pen.measureText(text).width));
    const bare = (axis) => !axis.label && !axis.ticks.length;
    this.left = bare(y) ? em : Math.max(widest(y.ticks), 1.8 * em) + (y.label ? 2.1 : 0.7) * em;
    this.top = 0.7 * em;
    this.wide = width - this.left - 1.5 * em;
    this.tall = height - this.top - (bare(x) ? 0.4 : x.label ? 3 : 1.7) * em;
    if (bare(x) && bare(y)) return;
    const line = (x0, y0, x1, y1, alpha) => {
      pen.globalAlpha = alpha;
      pen.beginPath(); pen.moveTo(x0, y0); pen.lineTo(x1, y1); pen.stroke();
      pen.globalAlpha = 1;
    };
    const roomy = (ticks, length, needed) => {
      const gap = ticks.length > 1 ? (Math.abs(ticks[1][0] - ticks[0][0]) / FULL) * length : needed;
      return ticks.filter((_, i) => i % Math.ceil(needed / gap) === 0);
    };
    pen.strokeStyle = pen.fillStyle = this.ink;
    pen.textBaseline = "middle";
    pen.textAlign = "center";
    for (const [at, text] of roomy(x.ticks, this.wide, widest(x.ticks) + 0.6 * em)) {
      line(this.px(at), this.py(0), this.px(at), this.py(FULL), 0.1);
      pen.fillText(text, this.px(at), this.py(0) + em);
    }
    pen.fillText(x.label, this.px(FULL / 2), height - 0.7 * em, this.wide + 2 * em);
    pen.textAlign = "right";
    for (const [at, text] of roomy(y.ticks, this.tall, 1.05 * em)) {
      line(this.px(0), this.py(at), this.px(FULL), this.py(at), 0.1);
      pen.fillText(text, this.left - 0.4 * em, this.py(at));
    }
    line(this.px(0), this.py(0), this.px(FULL), this.py(0), 0.6);
    pen.save();
    pen.rotate(-Math.PI / 2);
    pen.textAlign = "center";
    const length = Math.min(pen.measureText(y.label).width, height);
    pen.fillText(y.label, -Math.max(this.py(FULL / 2), length / 2), 0.7 * em, height);
    pen.restore();
  }

  drawPath(pen, mark, frame) {
    const scale = this.em / 13;
    pen.lineWidth = mark.width * scale;
    if (mark.dashed) pen.setLineDash([6 * scale, 4 * scale]);
    // Each run is painted alone, so that a bundle of faint lines darkens where they cross.
    const lift = () => { if (mark.kind === "line") { pen.stroke(); pen.beginPath(); } };
    let down = false;
    pen.beginPath();
    mark.x.forEach((x, i) => {
      const drawn = showing(mark, i, frame);
      if (drawn) pen[down ? "lineTo" : "moveTo"](this.px(x), this.py(mark.y[i]));
      else if (down) lift();
      down = drawn;
    });
    if (mark.kind === "line") lift();
    else pen.fill("evenodd");
  }

  radius(mark) {
    const corners = mark.icon?.flat() ?? [[1, 1]], [dx, dy] = mark.room ?? [1, 1];
    const [across, up] = [0, 1].map((side) => Math.max(...corners.map((corner) => corner[side])));
    const fitting = 0.47 * Math.min((dx * this.wide) / across, (dy * this.tall) / up);
    return Math.max(1, Math.min((mark.size * this.em) / 13, fitting));
  }

  stamp(pen, { shape, icon }, places, r) {
    pen.lineWidth = 1.4;
    pen.beginPath();
    for (const [across, up] of places) {
      const x = this.px(across), y = this.py(up);
      if (!icon) outline(pen, shape, x, y, r);
      for (const corners of icon ?? []) {
        corners.forEach(([u, v], i) => pen[i ? "lineTo" : "moveTo"](x + r * u, y - r * v));
      }
    }
    pen[["ring", "cross", "tick"].includes(shape) ? "stroke" : "fill"]();
  }

  // The legs of a route are added up, so that one begun before the last has ended bends the path.
  drawMovers(pen, mark, frame) {
    const r = this.radius(mark);
    for (let first = 0, end; first < mark.x.length; first = end + 1) {
      end = mark.x.indexOf(null, first);
      if (mark.frames[first] > frame) continue;
      let x = mark.x[first], y = mark.y[first], role = mark.roles[first], leg = 0;
      for (let i = first + 1; i < end && mark.frames[i] <= frame; i++) {
        leg = i > first + 1 && mark.frames[i] === mark.frames[i - 1] ? leg + 1 : 0;
        const done = eased((this.player?.age(mark.frames[i]) ?? Infinity) / LEG_SECONDS - 0.8 * leg);
        x += done * (mark.x[i] - mark.x[i - 1]);
        y += done * (mark.y[i] - mark.y[i - 1]);
        if (done) role = mark.roles[i];
      }
      pen.fillStyle = pen.strokeStyle = mark.palette[role][Number(this.dark)];
      if (x > -0.09 * FULL && x < 1.09 * FULL) this.stamp(pen, mark, [[x, y]], r);
    }
  }

  drawPoints(pen, mark, frame) {
    const r = this.radius(mark);
    const places = mark.x.map((x, i) => [x, mark.y[i]]).filter((_, i) => showing(mark, i, frame));
    this.stamp(pen, mark, places, r);
    const newest = mark.guide && this.player?.progress < 1 ? mark.frames.indexOf(frame) : -1;
    if (newest < 0) return;
    const x = this.px(mark.x[newest]), y = this.py(mark.y[newest]);
    pen.globalAlpha = 1;
    pen.lineWidth = 2;
    pen.beginPath();
    outline(pen, "ring", x, y, r + 5);
    pen.moveTo(mark.guide === "both" ? this.px(0) : x, y);
    pen.lineTo(x, y);
    pen.lineTo(x, this.py(0));
    pen.stroke();
  }

  drawText(pen, mark, frame) {
    pen.textAlign = mark.align;
    pen.textBaseline = "bottom";
    pen.strokeStyle = this.paper;
    pen.lineWidth = 3;
    mark.texts.forEach((text, i) => {
      const inside = [mark.x[i], mark.y[i]].every((at) => at >= 0 && at <= FULL);
      if (!inside || !showing(mark, i, frame)) return;
      const width = pen.measureText(text).width;
      const before = width * { left: 0, center: 0.5, right: 1 }[mark.align];
      const last = this.px(FULL) + this.em - width + before;
      const x = Math.max(this.left + before, Math.min(this.px(mark.x[i]), last));
      const y = Math.max(this.py(mark.y[i]) - 0.55 * this.em, 1.1 * this.em);
      pen.strokeText(text, x, y);
      pen.fillText(text, x, y);
    });
  }

  // Handles are elements over the canvas, so that they take the keyboard and have names.
  placeHandles() {
    const gone = new Set(this.handles.keys());
    for (const mark of this.chart.marks.filter((each) => each.kind === "handles")) {
      mark.texts.forEach((text, index) => {
        const key = `${mark.name} ${index + 1}`;
        gone.delete(key);
        const handle = this.handles.get(key) ?? this.newHandle(key);
        Object.assign(handle, { mark, index });
        handle.className = `iu-handle iu-along-${mark.along}`;
        handle.style.background = mark.colours[Number(this.dark)];
        handle.title = `${key}: ${text}`;
        handle.setAttribute("aria-valuetext", text);
        handle.setAttribute("aria-orientation", mark.along === "x" ? "horizontal" : "vertical");
        // A picture from before the last move must not pull the handle back.
        if (!handle.held && !(this.chart.outdated && handle.at)) {
          this.putHandle(handle, { x: mark.x[index], y: mark.y[index] });
        }
      });
    }
    for (const key of gone) {
      const handle = this.handles.get(key);
      if (handle === document.activeElement) handle.previousElementSibling.focus();
      handle.remove();
      this.handles.delete(key);
    }
  }

  putHandle(handle, at) {
    handle.at = at;
    handle.style.left = `${this.px(at.x)}px`;
    handle.style.top = `${this.py(at.y)}px`;
    handle.setAttribute("aria-valuenow", Math.round((100 * at[handle.mark.along]) / FULL));
  }

  pointed(event, along) {
    const box = this.canvas.getBoundingClientRect();
    return along === "x"
      ? (event.clientX - box.left - this.left) / this.wide
      : 1 - (event.clientY - box.top - this.top) / this.tall;
  }

  newHandle(key) {
    const handle = element("div", "", this.plot);
    handle.tabIndex = 0;
    handle.setAttribute("role", "slider");
    handle.setAttribute("aria-label", key);
    const tell = (type, at) => this.send({ type, name: handle.mark.name, index: handle.index, at });
    const move = (fraction) => {
      const at = Math.max(0, Math.min(1, fraction));
      this.putHandle(handle, { ...handle.at, [handle.mark.along]: at * FULL });
      tell("move", at);
    };
    handle.addEventListener("pointerdown", (event) => {
      handle.held = true;
      handle.setPointerCapture(event.pointerId);
    });
    handle.addEventListener("pointermove", (event) => {
      if (handle.held) move(this.pointed(event, handle.mark.along));
    });
    handle.addEventListener("lostpointercapture", () => { handle.held = false; this.draw(); });
    handle.addEventListener("dblclick", () => handle.mark.removable && tell("remove", 0));
    handle.addEventListener("keydown", (event) => {
      const { along, step, removable } = handle.mark;
      const sign = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 }[event.key];
      if (sign) move(handle.at[along] / FULL + sign * step);
      else if (removable && ["Delete", "Backspace"].includes(event.key)) tell("remove", 0);
      else return;
      event.preventDefault();
      event.stopPropagation();
    });
    this.handles.set(key, handle);
    return handle;
  }
}
