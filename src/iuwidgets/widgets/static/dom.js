// Small helpers for building elements. Text is only ever set as text, never as markup.

function element(tag, className, parent, text) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  if (text !== undefined) node.textContent = text;
  parent?.append(node);
  return node;
}

function button(parent, text, action, className = "iu-button") {
  const node = element("button", className, parent, text);
  node.type = "button";
  node.addEventListener("click", action);
  return node;
}

// A widget is rendered before it is put on the page. Calls `act` with the box around it, once it is.
function whenInside(el, query, act, signal) {
  const watch = new ResizeObserver(() => {
    if (!el.closest(query)) return;
    watch.disconnect();
    act(el.closest(query));
  });
  watch.observe(el);
  signal.addEventListener("abort", () => watch.disconnect());
}

function whenChanged(node, options, act, signal) {
  const watch = new MutationObserver(act);
  watch.observe(node, options);
  signal.addEventListener("abort", () => watch.disconnect());
}

// ipywidgets gives a class to the boxes of a kernel that has ended, and tells a view in no other way.
function watchKernel(box, act, signal) {
  let ended = false;
  const look = () => {
    if (ended !== box.classList.contains("jupyter-widgets-disconnected")) act(ended = !ended);
  };
  whenChanged(box, { attributeFilter: ["class"] }, look, signal);
  look();
}
