// Draws the app from its opening state (frame/first_view.py), and gives way to the live one.

function showFirstView({ navigation, view }) {
  const host = element("div", "iu-first-view", document.body);
  host.inert = true;
  // Apart from the page, so that neither its styles nor its scripts meet those of the live app.
  const root = element("div", "", host.attachShadow({ mode: "closed" }));
  Object.assign(root.dataset, document.body.dataset);
  const endings = [], draw = ({ state, css, script }, el) => {
    element("style", "", root, css);
    // Unanswered, the top bar would soon say that the server had gone.
    const model = new StandIn(state, () => {}, (message) => message.type === "alive" && model.tell("msg:custom", message));
    endings.push(script.render({ model, el }));
  };
  const app = element("div", "iu-app widget-box", root);
  draw(navigation, element("div", "", app));
  if (view) draw(view, element("div", "", app));
  element("style", "", root, "button, select, input { opacity: 0.55; } .iu-card { opacity: 1; }");
  requestAnimationFrame(() => performance.mark("iu-first-view"));

  const live = view ? ".iu-app .iu-view :is(canvas, .iu-error:not([hidden]))" : ".iu-app .iu-front";
  const look = () => {
    if (![...document.querySelectorAll(live)].some((each) => each.offsetParent)) return setTimeout(look, 50);
    endings.forEach((end) => end());
    host.remove();
  };
  look();
}
