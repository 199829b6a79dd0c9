// Starts a static page or a single file: the app's own top bar and view, each on a stand-in for its widget.

const built = JSON.parse(document.getElementById("iu-page").textContent);
const find = (query) => document.querySelector(query);
const query = Object.fromEntries(new URLSearchParams(location.search));
const { page: askedPage = built.page, ...askedView } = Object.fromEntries(Object.entries(query).filter(([name]) => !NOT_SETTINGS.test(name)));
const isOn = (name) => ["1", "true"].includes(query[name]);
const queryOf = (parts) => String(new URLSearchParams(parts)).replaceAll("%2C", ",");

// Inside someone else's page the colours are light, unless the address asks for dark.
const embed = !built.course || isOn("embed");
let theme = ["light", "dark"].includes(query.theme) ? query.theme : "", explorer, timer;
const bar = new StandIn({
  course: built.course ?? { topics: [] }, covers: JSON.stringify(built.covers ?? {}), page: built.page ?? "figure",
  opened: built.page ?? "figure", projector: isOn("projector"), embed, link: "", uploaded: false, message: "",
}, (name, value) => {
  if (name === "page") {
    writeAddress();
    location.assign(addressOf(value));
  } else {
    bar.change(name, value);
    writeAddress();
  }
});

function addressOf(page, parts = {}) {
  const url = new URL(`${page || "index"}.html`, location.href);
  // It names its page so that the same query opens the same view in the app.
  const named = Object.keys(parts).length ? { page, ...parts } : {};
  url.search = queryOf({ ...named, ...(bar.get("projector") && { projector: 1 }), ...(theme && { theme }), ...(embed && { embed: 1 }) });
  return url;
}

function writeAddress() {
  try {
    if (built.course) history.replaceState(null, "", addressOf(built.page, explorer?.link));
  } catch {
    // Some browsers keep a file's address as it is. "Copy link" still has the settings.
  }
}

function addColours(tools) {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const isDark = () => (theme ? theme === "dark" : system.matches && !embed);
  const paint = () => {
    document.body.dataset.jpThemeLight = !isDark();
    colours.textContent = isDark() ? "Light" : "Dark";
  };
  const colours = button(tools, "", () => {
    theme = isDark() ? "light" : "dark";
    paint();
    writeAddress();
  });
  system.addEventListener("change", paint);
  paint();
}

function start() {
  const elsewhere = built.course && askedPage !== built.page;
  if (elsewhere && (!askedPage || built.course.topics.some(([key]) => key === askedPage))) return location.replace(addressOf(askedPage, askedView));
  navigation.render({ model: bar, el: find(".iu-navigation") });
  const tools = find(".iu-bar").lastElementChild;
  addColours(tools);
  const viewChanged = addSharing(tools, find(".iu-bar"), () => addressOf(built.page, explorer?.link));
  // Back may bring the page out of the browser's memory, with the menu on the topic that was left for.
  addEventListener("pageshow", () => bar.tell("change:page"));
  let trouble = unknownIn(Object.keys(askedView));
  if (built.places) {
    explorer = new StaticExplorer(built, () => {
      if (bar.get("message")) bar.change("message", "");
      viewChanged();
      // Browsers limit how often an address may be rewritten.
      clearTimeout(timer);
      timer = setTimeout(writeAddress, 200);
    });
    trouble = explorer.follow(elsewhere ? {} : askedView);
    view.render({ model: explorer.model, el: find(".iu-stage") });
    if (!embed) element("a", "iu-link", find(".iu-list"), "More controls: the full explorer").href = "#full";
  }
  bar.change("message", elsewhere ? notFollowed(`There is no page "${askedPage.slice(0, 40)}" here. The full explorer may have it.`) : trouble);
}

start();
