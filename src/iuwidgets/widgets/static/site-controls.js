// The controls of a static page. Each has a few stops, [text in a link, label], and calls `move`
// with the index of one. Each maker returns what shows a stop.

function labelled(root, { name, label }, tag) {
  element("label", "widget-label", root, label).htmlFor = `iu-control-${name}`;
  return Object.assign(element(tag, "", root), { id: `iu-control-${name}` });
}

const CONTROL_MAKERS = {
  slider(root, control, move) {
    const input = labelled(root, control, "input"), readout = element("span", "iu-readout", root);
    Object.assign(input, { type: "range", min: 0, max: control.stops.length - 1 });
    input.addEventListener("input", () => move(input.valueAsNumber));
    return (index) => {
      input.value = index;
      input.setAttribute("aria-valuetext", readout.textContent = control.stops[index][1]);
    };
  },

  menu(root, control, move) {
    const menu = labelled(root, control, "select");
    menu.append(...control.stops.map(([, label]) => new Option(label)));
    menu.addEventListener("change", () => move(menu.selectedIndex));
    return (index) => { menu.selectedIndex = index; };
  },

  switch(root, control, move) {
    const box = Object.assign(labelled(root, control, "input"), { type: "checkbox" });
    root.prepend(box);
    box.addEventListener("change", () => move(Number(box.checked)));
    return (index) => { box.checked = Boolean(index); };
  },

  button(root, { label, stops }, move) {
    let now;
    button(root, label, () => move((now + 1) % stops.length));
    const count = element("span", "iu-count", root);
    return (index) => { count.textContent = `Draw ${(now = index) + 1} of ${stops.length}`; };
  },
};

// Fills the column. Returns what shows a stop of each control, and hides those that do nothing.
function makeControls(column, controls, move) {
  column.replaceChildren();
  const made = [...controls].sort((a, b) => a.order - b.order).map((control) => {
    const known = (control.kind === "button" ? control.label : control.name).replace(/\W+/g, "-");
    const root = element("div", `widget-inline-hbox iu-${control.kind}-control iu-name-${known}`, column);
    const position = controls.indexOf(control);
    return { root, control, position, show: CONTROL_MAKERS[control.kind](root, control, (index) => move(position, index)) };
  });
  element("a", "iu-link", column, "More controls: the full explorer").href = "#full";
  return (at, unused) => made.forEach(({ root, control, position, show }) => {
    show(at[position]);
    if (unused) root.hidden = unused.includes(control.name);
  });
}
