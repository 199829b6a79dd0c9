// A button that sends one small file. Its size is checked here, as Jupyter drops a large message.

export default {
  render({ model, el }) {
    const input = element("input", "", el);
    Object.assign(input, { type: "file", hidden: true });
    button(el, model.get("label"), () => input.click());
    input.addEventListener("change", async () => {
      const [file] = input.files;
      if (!file) return;
      const buffers = file.size > model.get("limit") ? [] : [await file.arrayBuffer()];
      model.send({ name: file.name }, undefined, buffers);
      input.value = "";
    });
  },
};
