// Stands in for an explorer and its narrator. Each place in the story has a grid of scenes
// (offline/grids.py), and `at` holds the stop of each of that grid's controls.

// A link may write one value in several ways: 1 and 1.0, True and 1, "3,6" and "3, 6".
function plain(value) {
  const words = String(value).toLowerCase().split(/[\s,;]+/).filter(Boolean);
  return words.map((word) => (word === "true" ? 1 : word === "false" ? 0 : isNaN(word) ? word : Number(word))).join();
}

const numbersIn = (text) => plain(text).split(",").filter(Boolean).map(Number);

// The stops that give these settings in a grid, and the names of any that it cannot give.
function locate(grid, settings) {
  const wanted = { ...grid.start, ...settings };
  const at = grid.controls.map(({ setting, stops }) => stops.findIndex(([text]) => plain(text) === plain(wanted[setting])));
  const lacking = Object.keys(grid.start).filter((name) => {
    const position = grid.controls.findIndex(({ setting }) => setting === name);
    if (position >= 0) return at[position] < 0;
    if (name !== "tried") return plain(wanted[name]) !== plain(grid.start[name]);
    return grid.tries.length > 0 && numbersIn(wanted.tried).some((one) => !grid.tries.includes(one));
  });
  return { grid, at, lacking };
}

class StaticExplorer {
  // `moved` is called whenever the reader changes the view. A single figure has no `story`.
  constructor({ question, story, places, folder, packs }, moved) {
    Object.assign(this, { steps: story?.steps ?? [], places, store: new Store(folder, packs), asked: 0 });
    // A grid has only the controls that its step should show.
    const sliders = Object.values(places).flatMap(({ controls }) => controls.map(({ name }) => name));
    const state = { question, story: { ...story, sliders }, controls: "[]", scene: "{}", status: { state: "stale" } };
    this.model = new StandIn(state, (_, place) => this.go(place), (message) => {
      this.receive(message);
      if (message.id) moved();
    });
  }

  gridOf({ step, guess }) { return (guess !== undefined && this.places[`${step} guessed`]) || this.places[step]; }

  get settings() {
    const chosen = this.grid.controls.map(({ setting, stops }, i) => [setting, stops[this.at[i]][0]]);
    const tried = this.grid.tries.length ? { tried: [...this.tried].sort((a, b) => a - b).join() } : {};
    return { ...this.grid.start, ...Object.fromEntries(chosen), ...tried };
  }

  // What `follow` needs to bring back this view, here or in the app.
  get link() {
    const { step, guess } = this.place;
    return { ...(step && { step }), ...(step && guess !== undefined && { guess }), ...this.settings };
  }

  // Opens the view of a link's parts, or else the usual one. Returns what went wrong, if anything.
  follow({ step, guess, ...named }) {
    const grids = Object.values(this.places), usual = { step: Math.min(this.steps.length, 1) };
    const isSetting = (name) => grids.some(({ start }) => Object.hasOwn(start, name));
    const settings = Object.fromEntries(Object.entries(named).filter(([name]) => isSetting(name)));
    const refuse = (reason) => { this.go(usual); return notFollowed(reason); };
    if (![step ?? "0", guess ?? "0"].every((text) => /^\d+$/.test(text))) return refuse("Its step and its guess must be whole numbers.");
    const place = { step: Number(step ?? (Object.keys(settings).length ? 0 : usual.step)), ...(guess && { guess: Number(guess) }) };
    if (place.step > this.steps.length) return refuse(`This story has ${this.steps.length} steps.`);
    // What the link leaves out is as its step, or else its scenario, opens. Any grid may have the scene.
    const own = this.gridOf(place), other = settings.scenario && settings.scenario !== own.start.scenario;
    const found = [own, ...grids].map((grid) => locate(grid, { ...(other ? grid.usual : own.start), ...settings }));
    const { grid, at, lacking } = found.find((each) => !each.lacking.length) ?? found[0];
    if (lacking.length) {
      const parts = lacking.filter((name) => name in settings).map((name) => `${name}=${settings[name]}`.slice(0, 60));
      return refuse(`This was built without ${parts.slice(0, 4).join(", ")}${parts.length > 4 ? " and more" : ""} for that view. The full explorer has it.`);
    }
    this.enter(place, grid, at, numbersIn(settings.tried ?? ""));
    return unknownIn(Object.keys(named).filter((name) => !isSetting(name)));
  }

  go(place) {
    // Leaving the story keeps the picture, if it is one that the free controls can reach.
    const free = !place.step && this.grid && locate(this.places[0], this.settings);
    const step = this.steps[place.step - 1], grid = this.gridOf(place);
    const { at } = free && !free.lacking.length ? free : locate(grid, place.solved ? step.challenge.solution : {});
    this.enter(place, grid, at, place.solved || step?.keep.includes("tried") ? this.tried : []);
  }

  enter(place, grid, at, tried) {
    Object.assign(this, { place, grid, at, tried: new Set(tried), unused: [] });
    this.show();
  }

  receive({ type, name, value, id }) {
    const { model, at, grid: { controls } } = this, position = controls.findIndex((control) => control.name === name);
    if (type === "download") model.tell("msg:custom", { type: "file", name }, [JSON.parse(model.get("scene")).code]);
    if (!id) return;
    this.heard = id;
    if (position >= 0) {
      const { stops } = controls[position];
      const index = type === "press" ? (at[position] + 1) % stops.length : stops.findIndex(([text]) => text === value);
      if (index >= 0) at[position] = index;
    }
    this.show();
  }

  showControls(status) {
    const controls = this.grid.controls.map((control, i) => {
      const [value, reads] = control.stops[this.at[i]];
      const note = control.kind === "button" ? `Draw ${this.at[i] + 1} of ${control.stops.length}` : "";
      return { ...control, value, reads, note, shown: !this.unused.includes(control.setting), folded: false, typed: false };
    });
    this.model.change("controls", JSON.stringify(controls.sort((a, b) => a.order - b.order)));
    this.model.change("status", { ...status, heard: this.heard });
  }

  async show() {
    const { grid, at, model } = this, asked = ++this.asked;
    const line = grid.controls.reduceRight((sum, { stops }, i) => (i ? sum * stops.length + at[i] : sum), 0);
    const value = Number(grid.controls[0]?.stops[at[0]][0]);
    if (grid.tries.includes(value)) this.tried.add(value);
    this.showControls({ state: "stale" });
    if (model.get("place") !== this.place) model.change("place", this.place);
    const scene = await this.store.scene(grid.files[line], at[0] ?? 0).catch((error) => ({ failed: error.message }));
    if (asked !== this.asked) return;
    if (scene.failed) return this.showControls({ state: "failed", message: scene.failed });
    for (const mark of scene.charts.flatMap((chart) => chart.marks).filter((each) => each.label === "Your tries")) {
      mark.x = mark.x.map((x, i) => (this.tried.has(grid.tries[i]) ? x : null));
    }
    this.unused = scene.unused;
    model.change("scene", JSON.stringify(scene));
    this.showControls({ state: "settled" });
  }
}

const notFollowed = (reason) => `The link could not be followed, so this is the usual view. ${reason}`;

const unknownIn = (names) => (names.length ? `The link names what this page does not have: ${names.join(", ").slice(0, 80)}.` : "");
