// Loads the scenes that commands/site/packing.py wrote, a file at a time, as they are needed.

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
  constructor(folder) {
    this.folder = folder;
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
    const script = element("script"), path = `${this.folder}/${name}.js`;
    await new Promise((done) => {
      Object.assign(script, { src: path, onload: done, onerror: done });
      document.head.append(script);
    });
    script.remove();
    const text = this.arrived.get(name);
    this.arrived.delete(name);
    try {
      const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
      return await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
    } catch {
      throw new Error(`This picture could not be loaded from ${path}. Check the connection and reload the page. ` +
        `If the pages were copied or unzipped, the whole of ${this.folder} must be beside them.`);
    }
  }
}
