// Tells a page's story (pages/story.py) beside its picture. It knows the explorer only through
// `go`, which asks for a place in the story, and `watch`, which is given each scene.

const SECONDS = { s: 1, min: 60, h: 3600 }, SECOND_TAP = 700;

// A page's words are HTML that course/prose.py made, in which all of the author's text is escaped.
function worded(tag, className, parent, html) {
  return Object.assign(element(tag, className, parent), { innerHTML: html });
}

// The number in a figure such as "−1,200 s" or "< 0.001", and the seconds in its unit.
function amountIn(value) {
  const text = String(value).normalize("NFKC").replaceAll("−", "-").replace(/[,<\s]/g, "").replace("×10", "e");
  const [, amount, unit] = text.match(/^([-+]?\d*\.?\d+(?:e[-+]?\d+)?)(.*)/) ?? [];
  return [Number(amount), SECONDS[unit]];
}

// pages/checking.py judges by the same rules.
function holds(value, sign, limit) {
  let [[amount, seconds], [bound, wanted]] = [amountIn(value), amountIn(limit)];
  if (seconds && wanted) [amount, bound] = [amount * seconds, bound * wanted];
  if (sign === "=") return amount === bound || String(value).toLowerCase() === limit.toLowerCase();
  return { "<=": amount <= bound, ">=": amount >= bound, "<": amount < bound, ">": amount > bound }[sign];
}

class StoryCard {
  // A challenge's goals go in `beside`, which stays in sight of the controls.
  constructor(parent, story, go, beside) {
    Object.assign(this, { story, go, beside });
    this.root = element("section", "iu-story", parent);
    this.root.setAttribute("aria-label", "The story");
    this.root.addEventListener("click", (event) => this.guard(event), { capture: true });
    this.words = element("div", "iu-words", this.root);
    this.words.setAttribute("aria-live", "polite");
    const row = element("div", "iu-row iu-turn", this.root);
    const last = story.steps.length;
    this.back = button(row, "Back", () => go({ step: this.place.step - 1 }));
    this.next = button(row, "Next", () => go({ step: (this.place.step + 1) % (last + 1) }), "iu-button iu-primary");
    this.dots = element("span", "iu-dots", row);
    story.steps.forEach(({ title }, i) => {
      const dot = button(this.dots, "", () => go({ step: i + 1 }), "iu-dot");
      dot.setAttribute("aria-label", dot.title = `Step ${i + 1} of ${last}: ${title}`);
    });
    // The time makes each request new, so that it is met again after the controls have moved.
    this.reset = button(row, "Reset", () => go({ step: this.place.step, guess: this.place.guess, at: Date.now() }), "iu-link iu-reset");
    this.reset.title = "Bring back the settings that these words are about";
    this.leave = button(row, "Explore freely", () => go({ step: 0 }), "iu-link");
  }

  get step() { return this.story.steps[this.place.step - 1]; }

  get asking() { return Boolean(this.step?.guess) && this.place.guess === undefined; }

  // The scene's own sentence would give away any prediction that is still to be made.
  get quiet() {
    return Boolean(this.step) && (this.asking || this.story.steps.slice(this.place.step).some((step) => step.guess));
  }

  get holding() { return Boolean(this.step?.rewound) && this.place.guess === undefined; }

  get guessed() { return this.chosen?.textContent; }

  // A second tap that was meant for Next must not answer, or pass, the question that has just opened.
  guard(event) {
    const { tap } = this, now = { x: event.clientX, y: event.clientY, time: event.timeStamp, step: this.place.step };
    const again = tap && event.detail && now.time - tap.time < SECOND_TAP && Math.hypot(now.x - tap.x, now.y - tap.y) < 8;
    const risky = event.target !== this.next || event.detail > 1;
    if (again && risky && this.asking && tap.step !== now.step) event.stopPropagation();
    else this.tap = now;
  }

  // Those of a scene's charts, and of their marks, that the story has come to.
  charts(all) {
    const { guess, charts: count } = this.step ?? {}, hidden = this.asking ? guess.hide : [];
    return all.slice(0, (this.asking ? null : guess?.charts) ?? count ?? Infinity)
      .map((chart) => chart && { ...chart, marks: chart.marks.filter((mark) => !hidden.includes(mark.label)) });
  }

  locks(name) { return name in (this.step?.challenge?.held ?? {}); }

  // A control is folded away until the story brings it in, and a challenge locks all but its own.
  treats({ name, kind }) {
    const { step, story } = this;
    if (!step) return "";
    if (step.controls.includes(name)) return this.asking ? "" : "pointed";
    if (name in (step.challenge?.solution ?? {})) return "";
    const met = [story.sliders, ...story.steps.slice(0, this.place.step).map((each) => each.controls)].flat().includes(name);
    if (step.challenge && (this.locks(name) || kind === "button" || kind === "file")) return met ? "locked" : "hidden";
    return met ? "" : "folded";
  }

  show(place) {
    // A place that came from this page still has the keys that JSON would have dropped.
    this.place = JSON.parse(JSON.stringify(place));
    const { step, words } = this, { steps } = this.story, focused = this.root.contains(document.activeElement);
    this.root.classList.toggle("iu-free", !step);
    words.replaceChildren();
    this.beside.replaceChildren();
    this.chosen = null;
    if (step) element("h3", "", words, step.title);
    else element("p", "", words, this.story.summary);
    // Once a guess is made, its answer takes the place of what led up to it.
    if (step && (!step.guess || this.asking)) worded("div", "", words, step.text);
    if (step?.guess) this.showGuess(step.guess);
    if (step?.challenge) this.showChallenge(step.challenge);
    this.back.hidden = place.step < 2;
    this.dots.hidden = this.reset.hidden = !step;
    this.reset.disabled = true;
    this.leave.hidden = !step || place.step === steps.length;
    this.next.textContent = !step ? "Start the story" : this.leave.hidden ? "Explore freely" : "Next";
    this.next.classList.toggle("iu-primary", !this.asking && !this.leave.hidden);
    [...this.dots.children].forEach((dot, i) => dot.setAttribute("aria-current", i + 1 === place.step && "step"));
    if (focused && !document.activeElement.closest(".iu-story button:enabled:not([hidden])")) this.next.focus({ preventScroll: true });
    if (focused && this.root.getBoundingClientRect().top < 0) this.root.scrollIntoView();
  }

  showGuess(guess) {
    const question = worded("p", "iu-question", this.words, guess.question);
    const answer = (choice) => () => this.go({ step: this.place.step, guess: choice });
    if (this.asking) {
      const choices = element("div", "iu-row iu-choices", this.words);
      choices.setAttribute("role", "group");
      choices.setAttribute("aria-label", question.textContent);
      guess.choices.forEach((choice, i) => { button(choices, "", answer(i + 1)).innerHTML = choice; });
      button(choices, "Show me", answer(0), "iu-link");
      return;
    }
    const index = this.place.guess - 1, verdict = element("p", "iu-verdict", this.words);
    if (index in guess.choices) this.chosen = worded("s", "", index === guess.right ? null : verdict, guess.choices[index]);
    this.chosen?.setAttribute("aria-hidden", true);
    worded("strong", "", verdict, (index === guess.right ? "✓ " : "") + guess.choices[guess.right]);
    worded("div", "", this.words, guess.answer);
  }

  showChallenge(challenge) {
    const box = element("div", "iu-challenge", this.beside);
    box.setAttribute("aria-live", "polite");
    this.checklist = element("ul", "iu-goals", box);
    for (const goal of challenge.goals) worded("li", "", this.checklist, `<span role="img"></span>${goal.words}`);
    this.moral = worded("div", "iu-won", box, `<strong>Done.</strong> ${challenge.moral}`);
    this.fouled = element("p", "iu-fouled", box);
    this.moral.hidden = this.fouled.hidden = true;
    this.solve = button(box, "Show one way", () => this.go({ step: this.place.step, solved: Date.now() }), "iu-link");
  }

  // Only a `settled` scene is the final picture of valid settings, so only it can meet a goal.
  watch(scene, settled) {
    const { step } = this, { settings = {} } = scene;
    const values = { ...Object.fromEntries(scene.figures ?? []), ...scene.quotes, ...settings };
    for (const quote of [this.words, this.beside].flatMap((part) => [...part.querySelectorAll(".iu-quote")])) {
      const value = values[quote.dataset.name] ?? "…";
      const text = typeof value === "number" ? value.toLocaleString("en", { maximumSignificantDigits: 10 }) : String(value);
      if (quote.textContent !== text) quote.textContent = text;
      quote.classList.toggle("iu-unsettled", !settled);
    }
    if (!step) return;
    const own = (this.asking ? null : step.guess?.settings) ?? step.settings;
    const moved = Object.keys(own).filter((name) => JSON.stringify(own[name]) !== JSON.stringify(settings[name]));
    if (settled) this.reset.disabled = moved.every((name) => step.keep.includes(name));
    if (!step.challenge) return;
    const fouls = settled ? moved.filter((name) => this.locks(name)).map((name) => step.challenge.held[name]) : [];
    const met = step.challenge.goals.map(({ conditions }) => (
      settled && !fouls.length && conditions.every(([name, sign, limit]) => holds(values[name], sign, limit))));
    met.forEach((done, i) => {
      this.checklist.children[i].classList.toggle("iu-met", done);
      this.checklist.children[i].firstChild.setAttribute("aria-label", done ? "Met:" : "Not yet:");
    });
    this.fouled.textContent = `This challenge holds ${fouls.slice(0, 3).join(" and ")} fixed. Press Reset.`;
    this.fouled.hidden = !fouls.length;
    this.solve.hidden = met.every(Boolean);
    // It keeps its room until the next verdict, so that the controls do not jump during a drag.
    if (settled) this.moral.hidden = !this.solve.hidden;
    this.moral.classList.toggle("iu-waiting", !settled);
  }
}
