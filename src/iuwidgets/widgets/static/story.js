// Tells a page's story (frame/story.py) beside its picture. It knows the explorer only through
// `go`, which asks for a place in the story, and `watch`, which is given each scene.

function marked(parent, text) {
  text.trim().replace(/\s+/g, " ").split(/(\*\*.+?\*\*|\*.+?\*)/).forEach((part, i) => {
    if (i % 2) element(part.startsWith("**") ? "strong" : "em", "", parent, part.replaceAll("*", ""));
    else parent.append(part);
  });
  return parent;
}

// The first number in a figure such as "−1,200 cars", "95%" or "< 0.001".
function numberIn(value) {
  if (typeof value !== "string") return value;
  return value.includes("×10⁻") ? 0 : parseFloat(value.replace("−", "-").replace(/[,<\s]/g, ""));
}

function isMet(goal, scene) {
  const value = Object.fromEntries(scene.figures)[goal.name] ?? scene.settings[goal.name];
  if (goal.equals !== null) return value === goal.equals;
  return numberIn(value) >= (goal.at_least ?? -Infinity) && numberIn(value) <= (goal.at_most ?? Infinity);
}

class StoryCard {
  constructor(parent, story, go) {
    Object.assign(this, { story, go });
    this.root = element("section", "iu-story", parent);
    this.root.setAttribute("aria-label", "The story");
    this.name = `iu-story-${Math.random().toString(36).slice(2)}`;
    this.root.classList.add(this.name);
    this.rules = element("style", "", this.root);
    this.words = element("div", "iu-words", this.root);
    this.words.setAttribute("aria-live", "polite");
    const row = element("div", "iu-row iu-turn", this.root);
    const last = story.steps.length;
    this.back = button(row, "Back", () => go({ step: this.place.step - 1 }));
    this.next = button(row, "Next", () => {
      const { step } = this.place;
      go(this.asking ? { step, guess: 0 } : { step: step < last ? step + 1 : 0 });
    }, "iu-button iu-primary");
    this.dots = element("span", "iu-dots", row);
    story.steps.forEach(({ title }, i) => {
      const dot = button(this.dots, "", () => go({ step: i + 1 }), "iu-dot");
      dot.setAttribute("aria-label", dot.title = `Step ${i + 1} of ${last}: ${title}`);
    });
    this.leave = button(row, "Explore freely", () => go({ step: 0 }), "iu-link");
  }

  get step() { return this.story.steps[this.place.step - 1]; }

  get asking() { return Boolean(this.step?.guess) && this.place.guess === undefined; }

  // The scene's own sentence would give away any prediction that is still to be made.
  get quiet() {
    return Boolean(this.step) && (this.asking || this.story.steps.slice(this.place.step).some((step) => step.guess));
  }

  get holding() { return Boolean(this.step?.rewound) && this.place.guess === undefined; }

  get guessed() { return this.step?.guess?.choices[this.place.guess - 1]; }

  // Those of a scene's charts, and of their marks, that the story has come to.
  charts(all) {
    const { guess, charts: count } = this.step ?? {}, hidden = this.asking ? guess.hides : [];
    return all.slice(0, (this.asking ? null : guess?.charts) ?? count ?? Infinity)
      .map((chart) => chart && { ...chart, marks: chart.marks.filter((mark) => !hidden.includes(mark.label)) });
  }

  show(place) {
    this.place = place;
    const { step, words } = this, { steps } = this.story, focused = this.root.contains(document.activeElement);
    this.root.classList.toggle("iu-free", !step);
    words.replaceChildren();
    this.checklist = null;
    if (step) element("h3", "", words, step.title);
    // Once a guess is made, its answer takes the place of what led up to it.
    if (!step?.guess || this.asking) marked(element("p", "", words), step?.text ?? this.story.summary);
    if (step?.guess) this.showGuess(step.guess);
    if (step?.challenge) this.showChallenge(step.challenge);
    this.back.hidden = place.step < 2;
    this.dots.hidden = !step;
    this.leave.hidden = !step || place.step === steps.length;
    this.next.textContent = !step ? "Start the story" : this.asking ? "Show me" : this.leave.hidden ? "Explore freely" : "Next";
    this.next.classList.toggle("iu-primary", !this.asking && !this.leave.hidden);
    [...this.dots.children].forEach((dot, i) => dot.setAttribute("aria-current", i + 1 === place.step && "step"));
    this.rules.textContent = step ? this.controlRules() : "";
    if (focused && !document.activeElement.closest(".iu-story button:not([hidden])")) this.next.focus({ preventScroll: true });
    if (focused && this.root.getBoundingClientRect().top < 0) this.root.scrollIntoView();
  }

  // The controls are ipywidgets', so they are hidden and pointed to by rules and not by touching them.
  controlRules() {
    const named = (names) => names.map((name) => `.iu-name-${name.replace(/\W+/g, "-")}`).join();
    const met = this.story.steps.slice(0, this.place.step).flatMap((step) => step.controls);
    const column = `.iu-explorer:has(.${this.name}) .iu-controls`;
    return `${column}:not(:has(.iu-open)) :is([class*=iu-name-], .iu-actions > *):not(.iu-fold, ${named([...this.story.sliders, ...met])}) { display: none; }
      ${column} :is(${named(this.asking ? [] : this.step.controls)}) { --iu-pointed: var(--iu-mark); }`;
  }

  showGuess(guess) {
    const question = marked(element("p", "iu-question", this.words), guess.question);
    if (this.asking) {
      const choices = element("div", "iu-row iu-choices", this.words);
      choices.setAttribute("role", "group");
      choices.setAttribute("aria-label", question.textContent);
      guess.choices.forEach((choice, i) => button(choices, choice, () => this.go({ step: this.place.step, guess: i + 1 })));
      return;
    }
    const right = guess.choices[guess.right], verdict = element("p", "iu-verdict", this.words);
    if (this.guessed && this.guessed !== right) element("s", "", verdict, this.guessed).setAttribute("aria-hidden", true);
    element("strong", "", verdict, this.guessed === right ? `✓ ${right}` : right);
    marked(element("p", "", this.words), guess.answer);
  }

  showChallenge(challenge) {
    this.checklist = element("ul", "iu-goals", this.words);
    for (const goal of challenge.goals) marked(element("li", "", this.checklist), goal.words);
    this.moral = marked(element("p", "iu-won", this.words), `*Done.* ${challenge.moral}`);
    this.moral.hidden = true;
    // The time makes each request new, so that it is met again after the controls have moved.
    this.solve = button(this.words, "Show one way", () => this.go({ step: this.place.step, solved: Date.now() }), "iu-link");
  }

  watch(scene, settled) {
    if (!this.checklist || !settled) return;
    const met = this.step.challenge.goals.map((goal) => isMet(goal, scene));
    met.forEach((done, i) => this.checklist.children[i].classList.toggle("iu-met", done));
    this.solve.hidden = met.every(Boolean);
    this.moral.hidden = !this.solve.hidden;
  }
}
