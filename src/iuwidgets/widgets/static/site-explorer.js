// Stands in for an explorer and its narrator. Each place in the story has a grid of scenes
// (commands/site/grids.py), and `at` holds the stop of each of that grid's controls.

// A link may write one value in several ways: 1 and 1.0, True and 1, "3,6" and "3, 6".
function plain(value) {
  const words = String(value).toLowerCase().split(/[\s,;]+/).filter(Boolean);
  return words.map((word) => (word === "true" ? 1 : word === "false" ? 0 : isNaN(word) ? word : Number(word))).join();
}

const numbersIn = (text) => plain(text).split(",").filter(Boolean).map(Number);

// The stops that give these settings in a grid, and the names of any that it cannot give.
function locate(grid, settings) {
  const wanted = { ...grid.start, ...settings };
  const at = grid.controls.map(({ name, stops }) => stops.findIndex(([text]) => plain(text) === plain(wanted[name])));
  const lacking = Object.keys(wanted).filter((name) => {
    const position = grid.controls.findIndex((control) => control.name === name);
    if (position >= 0) return at[position] < 0;
    if (!Object.hasOwn(grid.start, name)) return true;
    if (name !== "tried") return plain(wanted[name]) !== plain(grid.start[name]);
    return grid.tries.length > 0 && numbersIn(wanted.tried).some((one) => !grid.tries.includes(one));
  });
  return { grid, at, lacking };
}

class StaticExplorer {
  // `moved` is called whenever the reader changes the view.
  constructor({ story, places, folder }, column, moved) {
    Object.assign(this, { story, places, column, moved, store: new Store(folder), asked: 0 });
    this.model = new StandIn(
      { story, scene: "{}", status: { state: "stale" }, place: { step: 0 } },
      (_, place) => { this.go(place); moved(); },
      ({ type, name }) => {
        if (type === "download") this.model.tell("msg:custom", { type: "file", name }, [JSON.parse(this.model.get("scene")).code]);
      },
    );
  }

  gridOf({ step, guess }) { return (guess !== undefined && this.places[`${step} guessed`]) || this.places[step]; }

  get settings() {
    const chosen = this.grid.controls.map(({ name, stops }, i) => [name, stops[this.at[i]][0]]);
    const tried = this.grid.tries.length ? { tried: [...this.tried].sort((a, b) => a - b).join() } : {};
    return { ...this.grid.start, ...Object.fromEntries(chosen), ...tried };
  }

  // What `follow` needs to bring back this view, here or in the app.
  get link() {
    const { step, guess } = this.place;
    return { ...(step && { step }), ...(step && guess !== undefined && { guess }), ...this.settings };
  }

  // Opens the view of a link's parts, or else the first step. Returns why not, if it could not.
  follow(link) {
    const { step = Object.keys(link).length ? "0" : "1", guess, ...settings } = link;
    const place = { step: Number(step), ...(guess !== undefined && { guess: Number(guess) }) };
    const refuse = (reason) => { this.go({ step: 1 }); return reason; };
    if (![step, guess ?? "0"].every((text) => /^\d+$/.test(text))) return refuse("Its step and its guess must be whole numbers.");
    if (place.step > this.story.steps.length) return refuse(`This story has ${this.story.steps.length} steps.`);
    // Outside the story any step's scenes will do, and what is left out is as the explorer opens.
    const usual = (grid) => (settings.scenario && settings.scenario === grid.start.scenario ? grid.usual : this.places[0].start);
    const found = place.step
      ? [locate(this.gridOf(place), settings)]
      : Object.values(this.places).map((grid) => locate(grid, { ...usual(grid), ...settings }));
    const { grid, at, lacking } = found.find((each) => !each.lacking.length) ?? found[0];
    if (lacking.length) {
      const parts = lacking.slice(0, 4).map((name) => `${name}=${settings[name]}`.slice(0, 60));
      return refuse(`These pages were built without ${parts.join(", ")}${lacking.length > 4 ? " and more" : ""} for that view.`);
    }
    this.enter(place, grid, at, numbersIn(settings.tried ?? ""));
    return "";
  }

  go(place) {
    // Leaving the story keeps the picture, if it is one that the free controls can reach.
    const free = !place.step && this.grid && locate(this.places[0], this.settings);
    const step = this.story.steps[place.step - 1], grid = this.gridOf(place);
    const { at } = free && !free.lacking.length ? free : locate(grid, place.solved ? step.challenge.solution : {});
    this.enter(place, grid, at, place.solved || step?.keep.includes("tried") ? this.tried : []);
  }

  enter(place, grid, at, tried) {
    Object.assign(this, { place, grid, at, tried: new Set(tried) });
    this.showControls = makeControls(this.column, grid.controls, (position, index) => {
      this.at[position] = index;
      this.show();
      this.moved();
    });
    this.show();
  }

  async show() {
    const { grid, at, model } = this, asked = ++this.asked;
    const line = grid.controls.reduceRight((sum, { stops }, i) => (i ? sum * stops.length + at[i] : sum), 0);
    const value = Number(grid.controls[0].stops[at[0]][0]);
    if (grid.tries.includes(value)) this.tried.add(value);
    this.showControls(at);
    model.change("status", { state: "stale" });
    const scene = await this.store.scene(grid.files[line], at[0]).catch((error) => error);
    if (asked !== this.asked) return;
    // The words wait for their picture, so that no answer is read against the last one.
    if (model.get("place") !== this.place) model.change("place", this.place);
    if (scene instanceof Error) return model.change("status", { state: "failed", message: scene.message });
    for (const mark of scene.charts.flatMap((chart) => chart.marks).filter((each) => each.label === "Your tries")) {
      mark.x = mark.x.map((x, i) => (this.tried.has(grid.tries[i]) ? x : null));
    }
    this.showControls(at, scene.unused);
    model.change("scene", JSON.stringify(scene));
    model.change("status", { state: "settled" });
  }
}
