// An explorer's answer: charts, figures, a sentence, ways to take them away, and any story.

function save(name, bytes) {
  const link = element("a");
  link.href = URL.createObjectURL(new Blob([bytes]));
  link.download = name;
  link.click();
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
  el.classList.add("iu-view");
  const go = (place) => { model.set("place", place); model.save_changes(); };
  const card = model.get("story").steps && new StoryCard(el, model.get("story"), go);
  const main = element("div", "iu-main", el);
  const picture = element("div", "iu-picture", main);
  const status = element("div", "iu-status", picture);
  const bar = element("progress", "", status);
  bar.setAttribute("aria-label", "Progress");
  const doing = element("span", "", status);
  const error = element("p", "iu-error", picture);
  error.setAttribute("role", "alert");
  const ended = element("p", "iu-error iu-ended", picture,
    "The kernel has stopped, so this is the last picture and its controls do nothing. Run the cell again.");
  ended.hidden = true;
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

  // One move at a time is on its way; a newer one replaces the one that is waiting.
  let waiting = null, sent = false, answerTyped, ahead;
  const send = (message) => {
    if (sent && message.type === "move") { waiting = message; return; }
    sent = message.type === "move";
    model.send(message);
  };
  model.on("msg:custom", (message, buffers) => {
    if (message.type === "file") save(message.name, buffers[0]);
    if (message.type === "typed") answerTyped?.(message);
    if (message.type === "ahead") ahead?.take(message);
    if (message.type !== "moved") return;
    const next = waiting;
    sent = false;
    waiting = null;
    if (next) send(next);
  });

  // `own` is the explorer's latest scene. `early` is one sent ahead, while it is on show instead.
  let scene, own, early, drawn;
  const standing = () => {
    const status = model.get("status");
    return early && status.state !== "failed" ? { state: early.last ? "ahead" : "rough" } : status;
  };
  const isSettled = () => standing().state === "settled";
  const showFigure = ([label, value], className = "") => {
    const figure = element("div", className, figures);
    element("dt", "", figure, label);
    element("dd", "", figure, value);
  };
  const showScene = () => {
    const outdated = sent || standing().state === "stale";
    answer.hidden = extras.hidden = !scene.charts;
    if (!scene.charts) return;
    const shown = card?.charts(scene.charts) ?? scene.charts;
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
    notes.replaceChildren(...scene.notes.map((note) => element("li", "", null, note)));
    showAlgorithm(scene.algorithm);
    showCode(scene.code);
    if ([...files.options].map((option) => option.text).join() !== scene.files.join()) {
      files.replaceChildren(...scene.files.map((name) => new Option(name, name)));
    }
    redraw();
  };
  const showStatus = () => {
    const { state, fraction, message } = standing();
    el.dataset.state = state;
    doing.textContent = { stale: "Working…", rough: "A first estimate, sharpening…" }[state] ?? "";
    if (fraction) bar.value = fraction;
    else bar.removeAttribute("value");
    sentence.setAttribute("aria-busy", Boolean(doing.textContent));
    error.textContent = message ?? "";
    error.hidden = !message;
    if (scene.charts) ghost.see(scene, isSettled());
    card?.watch(scene, isSettled());
  };
  const choose = () => {
    const fresh = own?.text !== model.get("scene");
    if (fresh) own = parsed(model.get("scene"));
    const next = ahead?.instead(own.scene);
    // A drag that outruns what was sent ahead must not bring back the scene that it started from.
    const { text, scene: chosen } = next ?? (fresh || model.get("status").state !== "stale" ? own : drawn);
    early = next;
    if (text !== drawn?.text) {
      drawn = { text, scene: scene = chosen };
      showScene();
    }
    showStatus();
    if (isSettled()) ahead?.guess();
  };
  model.on("change:scene", choose);
  model.on("change:status", choose);
  model.on("change:place", () => {
    // What a guess reveals is set against the picture before it. A new step starts clean.
    if (model.get("place").step !== card.place.step) ghost.forget();
    const held = card.step?.rewound;
    card.show(model.get("place"));
    showScene();
    card.watch(scene, isSettled());
    if (card.holding) return;
    if (card.step?.rewound && !player.calm.matches) { player.jump(0); player.play(true); }
    else if (held) player.jump(player.last);
  });
  card?.show(model.get("place"));
  choose();
  // An update sent while the page was still loading may have been missed.
  model.send({ type: "ready" });

  const listening = new AbortController(), { signal } = listening;
  whenChanged(document.body, { attributes: true }, () => requestAnimationFrame(redraw), signal);
  whenInside(el, ".iu-explorer", (frame) => {
    const column = frame.querySelector(".iu-controls");
    nameControls(frame);
    whenChanged(column, { subtree: true, childList: true, attributeFilter: ["class"] }, () => nameControls(frame), signal);
    ahead = new Ahead(column, (message) => model.send(message), choose, signal);
    if (isSettled()) ahead.guess();
    answerTyped = takeTypedNumbers(column, (message) => model.send(message), signal);
    for (const type of ["pointerdown", "keydown", "input"]) frame.addEventListener(type, () => ghost.wake(), { capture: true, signal });
    watchKernel(frame, (gone) => { ended.hidden = !gone; column.inert = gone; }, signal);
  }, signal);
  return () => {
    listening.abort();
    player.play(false);
    charts.forEach((chart) => chart.remove());
  };
}

export default { render };
