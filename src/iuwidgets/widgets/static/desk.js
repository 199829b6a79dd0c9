// Uploads a file in pieces, asks what the file leaves open, moves between the stages, and
// shows the first rows with what each column is used for.

const PIECE = 1 << 20;

function render({ model, el }) {
  el.classList.add("iu-desk");
  const top = element("div", "iu-row", el);
  const summary = element("p", "iu-summary", top);
  summary.setAttribute("role", "status");
  const bar = element("progress", "", top);
  bar.setAttribute("aria-label", "Reading the file");

  let upload = null, uploads = 0;
  const sendFrom = async (offset) => {
    const { file, kind, number } = upload;
    try {
      const piece = await file.slice(offset, offset + PIECE).arrayBuffer();
      if (upload?.number !== number) return;
      const about = { type: "piece", upload: number, name: file.name, size: file.size, kind, offset };
      model.send(about, undefined, [piece]);
      bar.value = offset / (file.size || 1);
    } catch {
      refuse(`${file.name} could not be read from the disk, so the data are unchanged.`);
    }
  };
  const refuse = (text) => { upload = null; show(); message.textContent = text; message.hidden = false; };
  const begin = (file, kind) => {
    const megabytes = (bytes) => `${Math.ceil(bytes / 1e6).toLocaleString("en")} MB`;
    if (file.size > model.get("limit")) {
      refuse(`${file.name} is ${megabytes(file.size)}, over the limit of ${megabytes(model.get("limit"))}. ` +
        "The data are unchanged. Keep fewer days or columns, or save counts in place of timestamps.");
      return;
    }
    upload = { file, kind, number: ++uploads };
    show();
    sendFrom(0);
  };
  model.on("msg:custom", (reply) => {
    if (reply.type === "received" && reply.upload !== upload?.number) return;
    if (reply.type === "received" && reply.offset < upload.file.size) sendFrom(reply.offset);
    else { upload = null; show(); }
  });
  for (const [kind, text] of [["arrivals", "Open a file…"], ["service", "Open service times…"]]) {
    const picker = element("input", "", top);
    Object.assign(picker, { type: "file", hidden: true, name: kind });
    picker.addEventListener("change", () => {
      if (picker.files.length) begin(picker.files[0], kind);
      picker.value = "";
    });
    button(top, text, () => picker.click(), kind === "arrivals" ? "iu-button iu-primary" : "iu-button");
  }
  for (const [name, text] of model.get("samples")) button(top, text, () => model.send({ type: "sample", name }));

  const message = element("p", "iu-error", el);
  message.setAttribute("role", "alert");
  const ask = element("div", "iu-ask iu-row", el);
  ask.setAttribute("role", "group");
  ask.setAttribute("aria-label", "A question about the file");
  const answer = (index) => model.send({ type: "answer", index });
  const giveUp = button(el, "Cancel", () => answer(null));

  const go = (name) => {
    model.set("step", name);
    model.save_changes();
    // On a phone the picture would lie below the screen.
    if (innerWidth < 700) steps.scrollIntoView({ block: "start" });
  };
  const stageOf = model.get("stages"), titles = new Map(model.get("steps"));
  const stages = [...new Set(Object.values(stageOf))];
  const steps = element("nav", "iu-row iu-steps", el);
  steps.setAttribute("aria-label", "Stages");
  const tabs = stages.map((name, i) => [name, button(steps, `${i + 1} ${titles.get(name)}`, () => go(name))]);
  const closer = element("nav", "iu-row iu-looks", el);
  closer.setAttribute("aria-label", "Closer looks");
  const back = button(closer, "", () => go(stageOf[model.get("step")]));
  element("span", "", closer, "Closer looks:");
  const looks = [...titles].filter(([name]) => !stages.includes(name))
    .map(([name, title]) => [name, button(closer, title, () => go(name))]);
  const following = () => stages[stages.indexOf(stageOf[model.get("step")]) + 1];
  const next = button(closer, "", () => go(following()), "iu-button iu-onward");

  function showPath() {
    const step = model.get("step"), stage = stageOf[step];
    for (const [name, tab] of tabs) tab.setAttribute("aria-current", name === stage ? "step" : "false");
    for (const [name, look] of looks) {
      look.hidden = stageOf[name] !== stage || (model.get("state").absent ?? []).includes(name);
      look.setAttribute("aria-pressed", name === step);
    }
    back.hidden = step === stage;
    back.textContent = `Back to ${titles.get(stage)}`;
    next.hidden = !following();
    next.textContent = `On to ${titles.get(following())}`;
  }

  // Below the stages, so that they stay put as it comes and goes.
  const notice = element("p", "iu-notice", el);
  notice.setAttribute("role", "status");

  const rows = element("details", "iu-rows", el);
  // On a phone the rows would push the picture off the first screen.
  rows.open = innerWidth > 700;
  const caption = element("summary", "", rows);
  const table = element("table", "", element("div", "", rows));

  function showRows() {
    const preview = model.get("preview");
    const focused = [...table.querySelectorAll("select")].indexOf(document.activeElement);
    table.replaceChildren();
    if (!preview.columns) return;
    caption.textContent = `The first rows of ${preview.name}, and what each column is used for` +
      (preview.more ? ` (${preview.more} more columns are not shown)` : "");
    const head = element("thead", "", table);
    const menus = element("tr", "", head), names = element("tr", "", head);
    const mark = (column) => (preview.roles[column] ? "iu-used" : "");
    preview.columns.forEach((name, column) => {
      const menu = element("select", "", element("td", mark(column), menus));
      menu.setAttribute("aria-label", `Use of ${name}`);
      menu.append(...preview.choices.map(([role, text]) => new Option(text, role)));
      menu.value = preview.roles[column];
      menu.disabled = preview.fixed[column];
      menu.addEventListener("change", () => model.send({ type: "role", column, role: menu.value }));
      element("th", mark(column), names, name).scope = "col";
    });
    const body = element("tbody", "", table);
    for (const row of preview.rows) {
      const line = element("tr", "", body);
      row.forEach((text, column) => element("td", mark(column), line, text));
    }
    table.querySelectorAll("select")[focused]?.focus();
  }

  function show() {
    const state = model.get("state"), said = [message.textContent, ask.firstChild?.textContent];
    summary.textContent = upload ? `Uploading ${upload.file.name}…` : state.reading || state.summary || "";
    bar.hidden = !upload && !state.reading;
    if (!upload) bar.removeAttribute("value");
    for (const [node, text] of [[message, upload ? "" : state.message], [notice, state.notice]]) {
      node.textContent = text ?? "";
      node.hidden = !text;
    }
    ask.hidden = !state.question || !bar.hidden;
    ask.replaceChildren();
    element("span", "", ask, state.question ?? "");
    const choices = state.choices ?? [];
    if (choices.length > 8) {
      const menu = element("select", "iu-button", ask);
      menu.setAttribute("aria-label", state.question);
      menu.append(...choices.map((text) => new Option(text)));
      button(ask, "Use this", () => answer(menu.selectedIndex));
    } else {
      choices.forEach((text, index) => button(ask, text, () => answer(index)));
    }
    button(ask, "Not now", () => answer(null));
    // The control that led to a refusal or a question may be a long way below it.
    if (message.textContent && message.textContent !== said[0]) message.scrollIntoView({ block: "nearest" });
    if (state.question && state.question !== said[1]) ask.scrollIntoView({ block: "nearest" });
    giveUp.hidden = !state.pending || Boolean(state.question) || !bar.hidden;
    showPath();
    const preview = model.get("preview"), step = model.get("step");
    rows.hidden = !preview.columns || !(preview.pending || ["file", "service_file"].includes(step));
    // The controls are then those of a file that is not open, so another's picture would mislead.
    el.classList.toggle("iu-unopened", state.pending === step);
    // A choice that changed nothing must not stay on show.
    if (!state.reading) showRows();
    el.classList.toggle("iu-leaving", state.opened !== model.get("step"));
  }
  model.on("change:state", show);
  model.on("change:step", show);
  model.on("change:preview", show);
  show();
  model.send({ type: "ready" });
}

export default { render };
