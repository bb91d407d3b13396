function render({ model, el }) {
  const button = Object.assign(document.createElement("button"), {
    type: "button",
    className: model.get("primary") ? "aw-button aw-primary" : "aw-button",
    textContent: model.get("label"),
  });
  // A widget can be on show twice; only the copy that was clicked saves the file.
  let asked = false;
  button.onclick = () => {
    asked = true;
    model.send({});
  };
  const save = ({ name }, buffers) => {
    if (!asked) return;
    asked = false;
    const href = URL.createObjectURL(new Blob(buffers));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  };
  model.on("msg:custom", save);
  el.append(button);
  return () => model.off("msg:custom", save);
}

export default { render };
