// The app's top bar and front page. Under Voila it keeps the address in step with the controls.

const PATIENCE = 10000;

function render({ model, el }) {
  const served = Boolean(document.body.dataset.voila);
  const change = (name, value) => { model.set(name, value); model.save_changes(); };
  const { title, summary, topics } = model.get("course");

  // Each topic is an entry in the browser's history. `here` is the page of the present entry.
  let here = model.get("page"), timer;
  const pageOf = (search) => new URLSearchParams(search).get("page") ?? "";
  const address = (link = model.get("link")) => {
    const url = new URL(location.href), theme = url.searchParams.get("theme");
    url.search = link;
    if (model.get("projector")) url.searchParams.set("projector", "1");
    if (model.get("embed")) url.searchParams.set("embed", "1");
    if (model.get("uploaded")) url.searchParams.set("reopen", "1");
    if (theme) url.searchParams.set("theme", theme);
    return url;
  };
  const writeAddress = () => {
    if (served && pageOf(model.get("link")) === here) history.replaceState(null, "", address());
  };
  const go = (page) => {
    if (served && page !== here) {
      writeAddress();
      history.pushState(null, "", address(`page=${page}`));
    }
    here = page;
    if (ended) location.reload();
    else change("page", page);
  };
  const listening = new AbortController();
  if (served) {
    addEventListener("popstate", () => {
      here = pageOf(location.search);
      if (ended) return location.reload();
      model.send({ type: "follow", link: location.search.slice(1) });
      change("page", here);
    }, { signal: listening.signal });
  }

  const bar = element("nav", "iu-bar iu-row", el);
  button(bar, "iuwidgets", () => go(""), "iu-home").title = "Front page";
  const menu = element("select", "iu-button", bar);
  menu.setAttribute("aria-label", "Topic");
  menu.append(new Option("All topics", ""), ...topics.map(([key, number, title]) => new Option(`${number}. ${title}`, key)));
  menu.addEventListener("change", () => go(menu.value));
  const next = button(bar, "Next topic", () => go(topics[menu.selectedIndex][0]));
  const tools = element("span", "iu-row", bar);
  const large = button(tools, "Large type", () => change("projector", !model.get("projector")));

  if (served) {
    const dark = document.body.dataset.jpThemeLight === "false";
    const theme = button(tools, dark ? "Light" : "Dark", () => {
      const warning = "Changing the colours reloads the page, so a file you opened must be opened again.";
      if (model.get("uploaded") && !confirm(warning)) return;
      const url = address();
      url.searchParams.set("theme", dark ? "light" : "dark");
      location.assign(url);
    });
    theme.title = "Reload the page in the other colours";
  }
  const viewChanged = served ? addSharing(tools, bar, address) : () => {};
  el.classList.toggle("iu-embed", model.get("embed"));

  const message = element("p", "iu-error", el);
  message.setAttribute("role", "alert");
  const opening = element("p", "iu-opening", el, "Opening…");
  const front = element("div", "iu-front", el);
  element("h1", "", front, title);
  element("p", "", front, summary);
  const cards = element("div", "iu-cards", front);
  const covers = topics.map(([key, number, title, summary]) => {
    const card = button(cards, "", () => go(key), "iu-card");
    const cover = new ChartView(element("span", "iu-cover", card), () => {});
    cover.root.setAttribute("aria-hidden", true);
    element("span", "iu-card-number", card, number);
    element("strong", "", card, title);
    element("span", "", card, summary);
    return [key, cover];
  });
  // They are sent only when the front page is shown.
  const showCovers = () => {
    const charts = JSON.parse(model.get("covers"));
    for (const [key, cover] of covers) {
      if (charts[key]) cover.show(charts[key]);
      cover.draw();
    }
  };
  model.on("change:covers", showCovers);
  showCovers();

  // A page whose kernel has gone, as after a laptop sleeps, would otherwise just stop answering.
  const lost = element("div", "iu-error iu-row iu-lost");
  lost.setAttribute("role", "alert");
  lost.hidden = true;
  message.after(lost);
  let silence, asked = 0, ended = false;
  const warn = (what) => {
    lost.replaceChildren(`${what} A reload brings back your settings` +
      (model.get("uploaded") ? ", but your file must be opened again." : "."));
    button(lost, "Reload", () => { writeAddress(); location.reload(); }, "iu-button iu-primary");
    lost.hidden = false;
    lost.scrollIntoView({ block: "nearest" });
  };
  const kernelChanged = (gone) => {
    ended = gone && served;
    lost.hidden = true;
    if (ended) warn("The Python process behind this page has stopped, so this is its last picture.");
  };
  whenInside(el, ".iu-app", (app) => watchKernel(app, kernelChanged, listening.signal), listening.signal);
  const ask = () => {
    // A page that is closing is hidden too, and has already let its kernel go.
    if (document.hidden || ended || silence || Date.now() - asked < PATIENCE) return;
    asked = Date.now();
    silence = setTimeout(() => ended || warn("The server is not answering, so this is its last picture."), PATIENCE);
    model.send({ type: "alive" });
  };
  model.on("msg:custom", () => { silence = clearTimeout(silence); lost.hidden = !ended; });
  for (const type of served ? ["pointerup", "keyup", "visibilitychange"] : []) {
    document.addEventListener(type, ask, { capture: true, signal: listening.signal });
  }

  const update = () => {
    const page = model.get("page"), projector = model.get("projector");
    menu.value = page;
    next.hidden = !page || menu.selectedIndex === topics.length;
    front.hidden = Boolean(page);
    opening.hidden = page === model.get("opened");
    el.classList.toggle("iu-leaving", !opening.hidden);
    large.setAttribute("aria-pressed", projector);
    el.classList.toggle("iu-projector", projector);
    message.textContent = model.get("message");
    message.hidden = !message.textContent;
    viewChanged();
    // Browsers limit how often an address may be rewritten.
    clearTimeout(timer);
    timer = setTimeout(writeAddress, 200);
  };
  for (const name of ["page", "opened", "projector", "link", "uploaded", "message"]) model.on(`change:${name}`, update);
  update();
  if (!model.get("page")) model.send({ type: "ready" });
  return () => { clearTimeout(timer); clearTimeout(silence); listening.abort(); covers.forEach(([, cover]) => cover.remove()); };
}

export default { render };
