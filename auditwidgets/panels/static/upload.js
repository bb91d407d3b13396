function render({ model, el }) {
  el.innerHTML = `
    <label class="aw-drop"><input type="file"><span></span></label>
    <div class="aw-sending" hidden>
      <progress aria-label="Upload progress"></progress>
      <button type="button" class="aw-button">Cancel</button>
    </div>
    <p class="aw-callout aw-error" role="alert" hidden></p>`;
  const [zone, sending, problem] = el.children;
  const [input, prompt] = zone.children;
  const [bar, cancel] = sending.children;
  prompt.textContent = model.get("prompt");

  let current = null;
  let waiting = null;
  const onReply = (reply) => reply.id === waiting?.id && waiting.resolve(reply.ok);
  model.on("msg:custom", onReply);

  async function upload(file) {
    const id = (current = Math.random());
    const [limit, step] = [model.get("max_bytes"), model.get("chunk_bytes")];
    const megabytes = (bytes) => `${Math.round(bytes / 1e6).toLocaleString("en-US")} MB`;
    problem.hidden = true;
    try {
      if (file.size > limit) {
        throw new Error(`it is ${megabytes(file.size)}, and the limit is ${megabytes(limit)}`);
      }
      sending.hidden = false;
      for (let offset = 0; offset === 0 || offset < file.size; offset += step) {
        bar.value = offset / (file.size || 1);
        const piece = await file.slice(offset, offset + step).arrayBuffer();
        if (current !== id) return;
        const reply = new Promise((resolve) => (waiting = { id, resolve }));
        model.send({ id, offset, name: file.name, size: file.size }, undefined, [piece]);
        if (!(await reply)) throw new Error("part of it was lost on the way. Try again");
      }
    } catch (error) {
      problem.textContent = `${file.name} was not loaded: ${error.message.replace(/\.$/, "")}.`;
      problem.hidden = false;
    }
    if (current === id) sending.hidden = true;
  }

  cancel.onclick = () => {
    current = null;
    sending.hidden = true;
    model.send({ cancelled: true });
  };
  input.onchange = () => {
    const [file] = input.files;
    input.value = ""; // so that the same file can be picked again
    if (file) upload(file);
  };
  zone.ondragover = zone.ondragleave = zone.ondrop = (event) => {
    event.preventDefault();
    event.stopPropagation();
    zone.classList.toggle("aw-over", event.type === "dragover");
    if (event.type !== "drop") return;
    const { files } = event.dataTransfer;
    if (files.length === 1) return upload(files[0]);
    problem.textContent = "Drop one file at a time.";
    problem.hidden = false;
  };
  return () => model.off("msg:custom", onReply);
}

export default { render };
