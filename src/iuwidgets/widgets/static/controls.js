// Draws the controls that frame/settings.py describes, in the app, a notebook and a static page.
// Each maker fills a box, and returns a function that shows the control as it is described.

const LARGEST_FILE = 1e6;

function labelled(box, tag, properties) {
  const label = element("label", "iu-label", box), id = `iu-${Math.random().toString(36).slice(2)}`;
  label.htmlFor = id;
  return [label, Object.assign(element(tag, "", box), { id, ...properties })];
}

// What is being typed is left alone. It is sent on Enter or on leaving the field; Escape drops it.
function typable(field, send) {
  let editing = false, shown = "";
  const submit = () => {
    if (!editing) return;
    editing = false;
    send({ type: "typed", value: field.value });
  };
  Object.assign(field, { type: "text", autocomplete: "off", spellcheck: false });
  field.addEventListener("input", () => { editing = true; });
  field.addEventListener("blur", submit);
  field.addEventListener("keydown", ({ key }) => {
    if (key === "Enter") submit();
    if (key === "Escape") [editing, field.value] = [false, shown];
  });
  return ({ reads, typed }) => {
    shown = reads;
    field.readOnly = !typed;
    if (!editing && field.value !== reads) field.value = reads;
  };
}

const CONTROL_MAKERS = {
  slider(box, send) {
    const [label, range] = labelled(box, "input", { type: "range", min: 0 });
    const readout = element("input", "iu-readout", box), showReadout = typable(readout, send);
    let stops;
    range.addEventListener("input", () => send({ type: "set", value: stops[range.valueAsNumber][0] }));
    readout.addEventListener("focus", () => readout.readOnly || readout.select());
    return (control) => {
      ({ stops } = control);
      label.textContent = control.label;
      range.max = stops.length - 1;
      const index = stops.findIndex(([text]) => text === control.value);
      if (index >= 0) range.value = index;
      range.setAttribute("aria-valuetext", control.reads);
      readout.setAttribute("aria-label", `${control.label}, typed`);
      readout.tabIndex = control.typed ? 0 : -1;
      showReadout(control);
    };
  },

  menu(box, send) {
    const [label, menu] = labelled(box, "select");
    let listed;
    menu.addEventListener("change", () => send({ type: "set", value: menu.value }));
    return ({ label: words, stops, value }) => {
      label.textContent = words;
      if (listed !== (listed = stops.join())) menu.replaceChildren(...stops.map(([text, reads]) => new Option(reads, text)));
      if (menu.value !== value) menu.value = value;
    };
  },

  switch(box, send) {
    const [label, tick] = labelled(box, "input", { type: "checkbox" });
    box.prepend(tick);
    tick.addEventListener("change", () => send({ type: "set", value: tick.checked ? "True" : "False" }));
    return (control) => {
      label.textContent = control.label;
      tick.checked = control.value === "True";
    };
  },

  text(box, send) {
    const [label, field] = labelled(box, "input"), show = typable(field, send);
    return (control) => {
      label.textContent = control.label;
      field.placeholder = control.example ?? "";
      show(control);
    };
  },

  button(box, send) {
    const own = button(box, "", () => send({ type: "press" }));
    return ({ label }) => { own.textContent = label; };
  },

  // Jupyter drops a large message without a word, so a large file is sent empty, to be refused.
  file(box, send) {
    const input = Object.assign(element("input", "", box), { type: "file", hidden: true });
    const own = button(box, "", () => input.click());
    input.addEventListener("change", async () => {
      const [file] = input.files;
      if (!file) return;
      send({ type: "open", file: file.name }, file.size > LARGEST_FILE ? [] : [await file.arrayBuffer()]);
      input.value = "";
    });
    return ({ label }) => { own.textContent = label; };
  },
};

const isButton = ({ kind }) => kind === "button" || kind === "file";

// A control as it will be once these moves have been heard.
function afterMoves(control, moves) {
  const move = moves.findLast(({ type, name }) => name === control.name && (type === "set" || type === "typed"));
  if (!move) return control;
  if (move.type === "typed") return { ...control, reads: move.value };
  return { ...control, value: move.value, reads: control.stops.find(([text]) => text === move.value)?.[1] ?? move.value };
}

class Controls {
  constructor(parent, send) {
    this.send = send;
    this.root = element("div", "iu-controls", parent);
    this.beside = element("div", "iu-beside", this.root);
    this.list = element("div", "iu-list", this.root);
    this.main = element("div", "iu-group", this.list);
    this.actions = element("div", "iu-row iu-actions", this.list);
    this.fold = button(this.list, "More settings", () => { this.open = !this.open; this.show(...this.last); }, "iu-fold");
    this.more = element("div", "iu-group iu-more", this.list);
    this.open = false;
    this.boxes = new Map();
  }

  // `treats` gives what a story does with a control, and `said` any words to go under it.
  show(controls, treats, said) {
    this.last = [controls, treats, said];
    // Buttons are known by their place, so that one whose label changes keeps the focus.
    const buttons = controls.filter(isButton), before = this.boxes, groups = new Map();
    this.boxes = new Map();
    let foldable = false;
    for (const control of controls) {
      const key = `${control.kind} ${isButton(control) ? buttons.indexOf(control) : control.name}`;
      const own = before.get(key) ?? this.make(control.kind), treated = treats(control);
      const folded = treated === "folded" || (control.folded && treated !== "pointed");
      const shown = control.shown && treated !== "hidden";
      this.boxes.set(key, Object.assign(own, { name: control.name }));
      foldable ||= shown && folded;
      const group = isButton(control) ? this.actions : control.folded ? this.more : this.main;
      groups.set(group, [...(groups.get(group) ?? []), own.box]);
      // Touching a control that has not changed would make the browser lay the page out again.
      const look = JSON.stringify([control, treated, this.open, said(control)]);
      if (look === own.look) continue;
      own.look = look;
      own.box.className = `iu-control iu-${control.kind}-control iu-name-${control.name.replace(/\W+/g, "-")}`;
      own.box.classList.toggle("iu-pointed", treated === "pointed");
      own.box.hidden = !shown || (folded && !this.open);
      own.box.disabled = treated === "locked" || (control.kind === "slider" && control.stops.length < 2);
      own.show(control);
      this.say(own, said(control));
    }
    for (const group of [this.main, this.actions, this.more]) {
      const boxes = groups.get(group) ?? [];
      for (const child of [...group.children]) if (!boxes.includes(child)) child.remove();
      boxes.forEach((box, i) => group.children[i] === box || group.insertBefore(box, group.children[i]));
    }
    this.fold.hidden = !foldable;
    this.fold.classList.toggle("iu-open", this.open);
    this.fold.setAttribute("aria-expanded", this.open);
  }

  make(kind) {
    const own = { box: element("fieldset") };
    own.show = CONTROL_MAKERS[kind](own.box, (message, buffers) => this.send({ ...message, name: own.name }, buffers));
    own.words = element("p", "", own.box);
    return own;
  }

  say({ words }, { refusal, remark }) {
    const text = refusal ?? remark ?? "";
    words.hidden = !text;
    words.className = refusal ? "iu-refusal" : "iu-remark";
    words.setAttribute("role", refusal ? "alert" : "status");
    if (words.textContent === text) return;
    words.textContent = text;
    if (refusal) words.scrollIntoView({ block: "nearest" });
  }
}
