// What ipywidgets' own controls lack: accessible names, and typed numbers that count.

const nameOf = (part) => part.closest("[class*=iu-name-]").className.match(/iu-name-(\S+)/)[1];

// ipywidgets leaves its sliders without accessible names, so copy them from their labels.
function nameControls(frame) {
  for (const handle of frame.querySelectorAll(".noUi-handle")) {
    const slider = handle.closest(".widget-slider");
    handle.setAttribute("aria-label", slider.querySelector("label").textContent);
    handle.setAttribute("aria-valuetext", slider.querySelector(".widget-readout").textContent);
  }
  for (const fold of frame.querySelectorAll(".iu-fold")) {
    fold.setAttribute("aria-expanded", fold.classList.contains("iu-open"));
  }
}

// ipywidgets ignores a number typed beside a slider with stops, and elsewhere quietly rounds it or
// moves it into range. So the text goes to `send` as it is. Returns what takes the answer.
function takeTypedNumbers(column, send, signal) {
  const FIELDS = ".widget-readout, input[type=number]";
  const text = (field) => (field.matches("input") ? "value" : "textContent");
  const submit = (field) => {
    field.edited = false;
    send({ type: "typed", name: nameOf(field), text: field[text(field)] });
  };
  const listen = (type, act) => column.addEventListener(type, (event) => {
    if (event.target.matches(FIELDS)) act(event, event.target);
  }, { capture: true, signal });
  const clear = () => column.querySelector(".iu-refusal")?.remove();
  listen("input", (_, field) => { field.edited = true; });
  listen("keyup", (event) => event.stopPropagation());
  listen("keypress", (event) => event.stopPropagation());
  listen("keydown", (event, field) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    event.stopPropagation();
    if (field.edited) submit(field);
  });
  for (const type of ["blur", "change"]) {
    listen(type, (event, field) => { event.stopPropagation(); if (field.edited) submit(field); });
  }
  listen("focus", (_, field) => field.matches("input") || getSelection().selectAllChildren(field));
  column.addEventListener("pointerup", clear, { signal });

  return (answer) => {
    const control = column.querySelector(`.iu-name-${answer.name}`), field = control.querySelector(FIELDS);
    if (!field.edited) field[text(field)] = answer.text;
    clear();
    if (answer.refusal) element("p", "iu-refusal", control, answer.refusal).setAttribute("role", "alert");
  };
}
