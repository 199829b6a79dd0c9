// As much of a widget's model as the views use, for where there is no kernel.
// What a view sets goes to `asked`, and what it sends to `told`.

class StandIn {
  constructor(values, asked, told = () => {}) {
    Object.assign(this, { values, set: asked, send: told, listeners: [] });
  }

  get(name) { return this.values[name]; }

  on(event, listener) { this.listeners.push([event, listener]); }

  save_changes() {}

  tell(event, ...details) {
    for (const [heard, listener] of this.listeners) if (heard === event) listener(...details);
  }

  change(name, value) {
    this.values[name] = value;
    this.tell(`change:${name}`);
  }
}
