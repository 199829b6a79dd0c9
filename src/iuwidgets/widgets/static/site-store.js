// Loads the scenes that offline/packing.py packed, a pack at a time, as they are needed. A single
// file holds its packs. On a site each is a script, since a page opened from a file may not fetch.

const FILES_KEPT = 24;

function expanded(value, table) {
  if (Array.isArray(value)) return value.map((each) => expanded(each, table));
  if (value === null || typeof value !== "object") return value;
  if ("@" in value) return expanded(table[value["@"]], table);
  let sum = 0;
  if ("+" in value) return value["+"].map((step) => (step === null ? null : (sum += step)));
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, expanded(each, table)]));
}

class Store {
  constructor(folder, packs = {}) {
    Object.assign(this, { folder, packs });
    this.files = new Map();
    this.arrived = new Map();
    window.iuwidgetsScenes = (name, text) => this.arrived.set(name, text);
  }

  async scene(name, index) {
    const file = this.files.get(name) ?? this.load(name);
    this.files.delete(name);
    this.files.set(name, file);
    if (this.files.size > FILES_KEPT) this.files.delete(this.files.keys().next().value);
    try {
      const [scenes, table] = await file;
      return expanded(scenes[index], table);
    } catch (error) {
      this.files.delete(name);
      throw error;
    }
  }

  async load(name) {
    if (!window.DecompressionStream) throw new Error("This browser is too old to unpack the pictures. Use one from 2023 or later.");
    const path = `${this.folder}/${name}.js`, text = this.packs[name] ?? await this.fetch(name, path);
    try {
      const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
      return await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
    } catch {
      throw new Error(`This picture could not be loaded from ${path}. Check the connection and reload the page. ` +
        `If the pages were copied or unzipped, the whole of ${this.folder} must be beside them.`);
    }
  }

  async fetch(name, src) {
    const script = element("script");
    await new Promise((done) => document.head.append(Object.assign(script, { src, onload: done, onerror: done })));
    script.remove();
    const text = this.arrived.get(name);
    this.arrived.delete(name);
    return text;
  }
}
