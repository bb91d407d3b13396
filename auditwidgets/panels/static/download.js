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
  let pieces = [];
  const save = ({ name, offset, size }, buffers) => {
    if (!asked) return;
    pieces = offset ? [...pieces, ...buffers] : buffers;
    if (pieces.reduce((bytes, piece) => bytes + piece.byteLength, 0) < size) return;
    const href = URL.createObjectURL(new Blob(pieces));
    [asked, pieces] = [false, []];
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  };
  model.on("msg:custom", save);
  el.append(button);
  return () => model.off("msg:custom", save);
}

export default { render };
