// An explorer's answer: figures, charts, a sentence, and ways to take them away.

function save(name, bytes) {
  const link = element("a");
  link.href = URL.createObjectURL(new Blob([bytes]));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

function render({ model, el }) {
  el.classList.add("iu-view");
  const status = element("div", "iu-status", el);
  const bar = element("progress", "", status);
  bar.setAttribute("aria-label", "Progress");
  const doing = element("span", "", status);
  const error = element("p", "iu-error", el);
  error.setAttribute("role", "alert");
  const ended = element("p", "iu-error iu-ended", el,
    "The kernel has stopped, so this is the last picture and its controls do nothing. Run the cell again.");
  ended.hidden = true;
  const answer = element("div", "iu-answer", el);
  const figures = element("dl", "iu-figures", answer);
  const grid = element("div", "iu-charts", answer);
  const charts = [];
  const redraw = () => charts.forEach((chart) => chart.draw());
  const player = new Player(answer, redraw);
  const sentence = element("p", "iu-sentence", answer);
  sentence.setAttribute("role", "status");
  const notes = element("ul", "iu-notes", answer);

  const tools = element("div", "iu-row iu-tools", el);
  const files = element("select", "iu-button", tools);
  files.setAttribute("aria-label", "File to download");
  button(tools, "Download", () => model.send({ type: "download", name: files.value }));
  const code = element("pre", "iu-code", el);
  const codeButton = button(tools, "Show the code", () => showCode(code.hidden));
  const showCode = (shown) => {
    code.hidden = !shown;
    codeButton.setAttribute("aria-expanded", shown);
    if (shown) code.scrollIntoView({ block: "nearest" });
  };
  code.tabIndex = 0;
  showCode(false);

  // One move at a time is on its way; a newer one replaces the one that is waiting.
  let waiting = null, sent = false, answerTyped;
  const send = (message) => {
    if (sent && message.type === "move") { waiting = message; return; }
    sent = message.type === "move";
    model.send(message);
  };
  model.on("msg:custom", (message, buffers) => {
    if (message.type === "file") save(message.name, buffers[0]);
    if (message.type === "typed") answerTyped?.(message);
    if (message.type !== "moved") return;
    const next = waiting;
    sent = false;
    waiting = null;
    if (next) send(next);
  });

  const showScene = () => {
    const scene = JSON.parse(model.get("scene"));
    const outdated = sent || model.get("status").state === "stale";
    answer.hidden = tools.hidden = !scene.charts;
    if (!scene.charts) return;
    while (charts.length > scene.charts.length) charts.pop().remove();
    while (charts.length < scene.charts.length) charts.push(new ChartView(grid, send, player));
    grid.dataset.count = charts.length;
    grid.classList.toggle("iu-lead", scene.lead);
    charts.forEach((chart, i) => {
      chart.root.classList.toggle("iu-pending", !scene.charts[i]);
      if (scene.charts[i]) chart.show({ ...scene.charts[i], outdated });
    });
    player.load(scene.charts[0]?.captions ?? [], scene.charts[0]);
    figures.replaceChildren();
    for (const [label, value] of scene.figures) {
      const figure = element("div", "", figures);
      element("dt", "", figure, label);
      element("dd", "", figure, value);
    }
    if (sentence.textContent !== scene.sentence) sentence.textContent = scene.sentence;
    notes.replaceChildren(...scene.notes.map((note) => element("li", "", null, note)));
    code.textContent = scene.code;
    if ([...files.options].map((option) => option.text).join() !== scene.files.join()) {
      files.replaceChildren(...scene.files.map((name) => new Option(name, name)));
    }
    redraw();
  };
  const showStatus = () => {
    const { state, fraction, message } = model.get("status");
    el.dataset.state = state;
    doing.textContent = { stale: "Working…", rough: "A first estimate, sharpening…" }[state] ?? "";
    if (fraction) bar.value = fraction;
    else bar.removeAttribute("value");
    sentence.setAttribute("aria-busy", Boolean(doing.textContent));
    error.textContent = message ?? "";
    error.hidden = !message;
  };
  model.on("change:scene", showScene);
  model.on("change:status", showStatus);
  showScene();
  showStatus();
  // An update sent while the page was still loading may have been missed.
  model.send({ type: "ready" });

  const listening = new AbortController(), { signal } = listening;
  whenChanged(document.body, { attributes: true }, () => requestAnimationFrame(redraw), signal);
  whenInside(el, ".iu-explorer", (frame) => {
    const column = frame.querySelector(".iu-controls");
    nameControls(frame);
    whenChanged(column, { subtree: true, childList: true, attributeFilter: ["class"] }, () => nameControls(frame), signal);
    answerTyped = takeTypedNumbers(column, (message) => model.send(message), signal);
    watchKernel(frame, (gone) => { ended.hidden = !gone; column.inert = gone; }, signal);
  }, signal);
  return () => {
    listening.abort();
    player.play(false);
    charts.forEach((chart) => chart.remove());
  };
}

export default { render };
