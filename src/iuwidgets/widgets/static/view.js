// An explorer: its controls, charts, figures and sentence, ways to take them away, and any story.

const ENDED = "The kernel has stopped, so this is the last picture and its controls do nothing. Run the cell again.";
const SILENT = "The kernel has not answered, so this picture may be out of date. If it is not busy with other work, reload the page.";

function save(name, bytes) {
  // VS Code ignores a click on a link that is not in the page.
  const link = element("a", "", document.body);
  link.href = URL.createObjectURL(new Blob([bytes]));
  link.download = name;
  link.click();
  link.remove();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

// A button that shows or hides a listing.
function listing(tools, parent, label) {
  const text = element("pre", "iu-code", parent);
  const show = (shown) => {
    text.hidden = !shown;
    toggle.setAttribute("aria-expanded", shown);
    if (shown) text.scrollIntoView({ block: "nearest" });
  };
  const toggle = button(tools, label, () => show(text.hidden));
  text.tabIndex = 0;
  show(false);
  return (source) => {
    if (text.textContent !== source) text.textContent = source;
    toggle.hidden = !source;
    if (!source) show(false);
  };
}

function render({ model, el }) {
  const root = element("div", "iu-explorer iu-view", el);
  // JupyterLab would take keys that are typed here for its own shortcuts.
  root.dataset.lmSuppressShortcuts = true;
  const heading = element("h2", "", root), body = element("div", "iu-body", root);
  const outbox = new Outbox(model, () => showStatus());
  const send = (message, buffers) => outbox.post(message, buffers);
  const controls = new Controls(body, send);
  const go = (place) => {
    // The picture is out of date until the explorer has heard of the new place.
    outbox.waiting = [];
    model.set("place", place);
    model.save_changes();
    send({ type: "ready" });
  };
  const card = model.get("story").steps && new StoryCard(body, model.get("story"), go, controls.beside);
  body.append(controls.root);
  const main = element("div", "iu-main", body);
  const picture = element("div", "iu-picture", main);
  const status = element("div", "iu-status", picture);
  const bar = element("progress", "", status);
  bar.setAttribute("aria-label", "Progress");
  const doing = element("span", "", status);
  // One of these is on show: over the picture, or on a phone beside the controls.
  const errors = [element("p", "iu-error", picture), element("p", "iu-error")];
  controls.beside.after(errors[1]);
  errors.forEach((error) => error.setAttribute("role", "alert"));
  const answer = element("div", "iu-answer", picture);
  const grid = element("div", "iu-charts", answer);
  const charts = [], ghost = new Ghost();
  const redraw = () => charts.forEach((chart) => chart.draw());
  const player = new Player(answer, redraw);
  const figures = element("dl", "iu-figures", answer);
  const sentence = element("p", "iu-sentence", answer);
  sentence.setAttribute("role", "status");

  const extras = element("div", "iu-extras", main);
  const notes = element("ul", "iu-notes", extras);
  const tools = element("div", "iu-row iu-tools", extras);
  const showAlgorithm = listing(tools, extras, "Show the algorithm");
  const showCode = listing(tools, extras, "Show the code");
  const files = element("select", "iu-button", tools);
  files.setAttribute("aria-label", "File to download");
  button(tools, "Download", () => model.send({ type: "download", name: files.value }));

  model.on("msg:custom", ({ type, name }, buffers) => type === "file" && save(name, buffers[0]));

  let scene = {}, described = [], ended = false;
  // Only "settled" means that the picture is the final one for what the controls show.
  const state = () => (outbox.busy ? "stale" : model.get("status").state);
  const isSettled = () => state() === "settled";
  const showFigure = ([label, value], className = "") => {
    const figure = element("div", className, figures);
    element("dt", "", figure, label);
    element("dd", "", figure, value);
  };
  const showScene = () => {
    const outdated = state() === "stale";
    answer.hidden = extras.hidden = !scene.charts;
    if (!scene.charts) return;
    const free = (mark) => mark.kind !== "handles" || !card?.locks?.(mark.name);
    const shown = (card?.charts(scene.charts) ?? scene.charts).map((chart) => chart && { ...chart, marks: chart.marks.filter(free) });
    while (charts.length > shown.length) charts.pop().remove();
    while (charts.length < shown.length) charts.push(new ChartView(grid, send, player));
    grid.dataset.count = charts.length;
    grid.classList.toggle("iu-lead", scene.lead);
    ghost.see(scene, isSettled());
    charts.forEach((chart, i) => {
      chart.root.classList.toggle("iu-pending", !shown[i]);
      if (shown[i]) chart.show({ ...ghost.under(shown[i], i), outdated });
    });
    player.load(shown[0]?.captions ?? [], shown[0]);
    if (card?.holding) player.jump(0);
    // A step picks from the figures of its own picture. Any other picture keeps all of its own.
    const picked = scene.figures.filter(([label]) => card?.step?.figures?.includes(label));
    figures.replaceChildren();
    for (const figure of picked.length ? picked : scene.figures) showFigure(figure);
    if (card?.guessed) showFigure(["Your guess", card.guessed], "iu-guessed");
    sentence.hidden = notes.hidden = Boolean(card?.quiet);
    if (sentence.textContent !== scene.sentence) sentence.textContent = scene.sentence;
    const hints = shown.flatMap((chart) => chart?.marks ?? []).map((mark) => mark.hint).filter(Boolean);
    notes.replaceChildren(...[...scene.notes, ...hints].map((note) => element("li", "", null, note)));
    showAlgorithm(scene.algorithm);
    showCode(scene.code);
    if ([...files.options].map((option) => option.text).join() !== scene.files.join()) {
      files.replaceChildren(...scene.files.map((name) => new Option(name, name)));
    }
    redraw();
  };
  const showStatus = () => {
    const { fraction, message, refusal: [refused, refusal] = [] } = outbox.busy ? {} : model.get("status");
    root.dataset.state = state();
    doing.textContent = { stale: "Working…", rough: "A first estimate, sharpening…" }[state()] ?? "";
    if (fraction) bar.value = fraction;
    else bar.removeAttribute("value");
    sentence.setAttribute("aria-busy", Boolean(doing.textContent));
    // The app says for itself when its kernel has gone.
    const lost = ended ? (el.closest("[data-voila] .iu-app") ? "" : ENDED) : outbox.silent ? SILENT : "";
    const grown = errors[1].hidden && Boolean(lost || message);
    for (const error of errors) {
      error.textContent = lost || (message ?? "");
      error.hidden = !error.textContent;
    }
    // On a phone the error takes room from the controls, and must not push out the one in use.
    if (grown && controls.root.contains(document.activeElement)) document.activeElement.scrollIntoView({ block: "nearest" });
    controls.list.inert = ended;
    controls.show(
      described.map((control) => afterMoves(control, outbox.moves)),
      (control) => card?.treats?.(control) ?? "",
      ({ name, note }) => ({
        refusal: name === refused ? refusal : undefined,
        remark: (state() !== "failed" && scene.remarks?.[name]) || note,
      }),
    );
    if (scene.charts) ghost.see(scene, isSettled());
    card?.watch(scene, isSettled());
  };
  // One update may change several traits, and each is read only if it is new.
  const seen = {}, isNew = (name) => seen[name] !== (seen[name] = model.get(name));
  const update = () => {
    if (!["question", "controls", "scene", "status"].some((name) => seen[name] !== model.get(name))) return;
    if (isNew("question")) heading.textContent = seen.question;
    if (isNew("controls")) described = JSON.parse(seen.controls);
    if (isNew("status")) outbox.hear(seen.status.heard);
    if (isNew("scene")) {
      scene = JSON.parse(seen.scene);
      showScene();
    }
    showStatus();
  };
  for (const name of ["question", "controls", "scene", "status"]) model.on(`change:${name}`, update);
  model.on("change:place", () => {
    // What a guess reveals is set against the picture before it. A new step starts clean.
    if (model.get("place").step !== card.place.step) ghost.forget();
    const held = card.step?.rewound;
    card.show(model.get("place"));
    showScene();
    showStatus();
    if (card.holding) return;
    if (card.step?.rewound && !player.calm.matches) { player.jump(0); player.play(true); }
    else if (held) player.jump(player.last);
  });
  card?.show(model.get("place"));
  update();
  // An update sent while the page was still loading may have been missed.
  model.send({ type: "ready" });

  const listening = new AbortController(), { signal } = listening;
  whenChanged(document.body, { attributes: true }, () => requestAnimationFrame(redraw), signal);
  for (const type of ["pointerdown", "keydown", "input"]) root.addEventListener(type, () => ghost.wake(), { capture: true });
  whenInside(el, ".iu-frame", (frame) => {
    watchKernel(frame, (gone) => { ended = gone; showStatus(); }, signal);
    // After a slow start anywidget still draws this view, but drops all that is sent to it.
    send({ type: "ready", probe: true });
  }, signal);
  return () => {
    listening.abort();
    outbox.close();
    player.play(false);
    charts.forEach((chart) => chart.remove());
    root.remove();
  };
}

export default { render };
