// Starts a static page: the app's own top bar and view, each on a stand-in for its widget.

const built = JSON.parse(document.getElementById("iu-page").textContent);
const find = (query) => document.querySelector(query);
const { page: askedPage = built.page, theme: askedTheme, projector, ...rest } = Object.fromEntries(new URLSearchParams(location.search));
// The parts that a link from the app or from a mailing may have, which are not settings.
const askedView = Object.fromEntries(Object.entries(rest).filter(([name]) => !/^(reopen|template|token|utm_.*|fbclid)$/.test(name)));
const queryOf = (parts) => String(new URLSearchParams(parts)).replaceAll("%2C", ",");

let theme = ["light", "dark"].includes(askedTheme) ? askedTheme : "", explorer, timer;
const bar = new StandIn({
  topics: built.topics, covers: JSON.stringify(built.covers ?? {}), page: built.page, opened: built.page,
  projector: ["1", "true"].includes(projector), link: "", uploaded: false, message: "",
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
  url.search = queryOf({ ...named, ...(bar.get("projector") && { projector: 1 }), ...(theme && { theme }) });
  return url;
}

function writeAddress() {
  try {
    history.replaceState(null, "", addressOf(built.page, explorer?.link));
  } catch {
    // Some browsers keep a file's address as it is. "Copy link" still has the settings.
  }
}

function addTools(tools) {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const isDark = () => (theme ? theme === "dark" : system.matches);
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
  const copy = button(tools, "Copy link", async () => {
    const url = addressOf(built.page, explorer?.link);
    try {
      await navigator.clipboard.writeText(url);
      copy.textContent = "Link copied";
      setTimeout(() => { copy.textContent = "Copy link"; }, 1500);
    } catch {
      prompt("A link to what you see:", url);
    }
  });
}

function start() {
  const elsewhere = askedPage !== built.page;
  if (elsewhere && (!askedPage || built.topics.some(([key]) => key === askedPage))) return location.replace(addressOf(askedPage, askedView));
  navigation.render({ model: bar, el: find(".iu-navigation") });
  addTools(find(".iu-bar").lastElementChild);
  // Back may bring the page out of the browser's memory, with the menu on the topic that was left for.
  addEventListener("pageshow", () => bar.tell("change:page"));
  let refusal = elsewhere ? `There is no page "${askedPage.slice(0, 40)}" here.` : "";
  if (built.page) {
    explorer = new StaticExplorer(built, find(".iu-controls"), () => {
      if (bar.get("message")) bar.change("message", "");
      // Browsers limit how often an address may be rewritten.
      clearTimeout(timer);
      timer = setTimeout(writeAddress, 200);
    });
    refusal = explorer.follow(elsewhere ? {} : askedView) || refusal;
    explorer.model.values.place = explorer.place;
    view.render({ model: explorer.model, el: find(".iu-view") });
  } else if (!elsewhere && Object.keys(askedView).length) {
    refusal = "The front page takes no settings.";
  }
  if (refusal) {
    bar.change("message", `The link could not be followed, so this is the usual view. ${refusal} ` +
      "The foot of the page says how to get the full explorer.");
  }
}

start();
