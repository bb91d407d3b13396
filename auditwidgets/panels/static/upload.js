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
  input.multiple = model.get("multiple");

  let current = null;
  let waiting = null;
  const onReply = (reply) => reply.id === waiting?.id && waiting.resolve(reply.ok);
  model.on("msg:custom", onReply);

  async function upload(files) {
    const id = (current = Math.random());
    const [limit, step] = [model.get("max_bytes"), model.get("chunk_bytes")];
    const megabytes = (bytes) => `${Math.round(bytes / 1e6).toLocaleString("en-US")} MB`;
    const total = files.reduce((sum, file) => sum + file.size, 0);
    const one = files.length === 1;
    problem.hidden = true;
    try {
      if (total > limit) {
        const size = `${one ? "it is" : "they come to"} ${megabytes(total)}`;
        throw new Error(`${size}, and the limit is ${megabytes(limit)}`);
      }
      sending.hidden = false;
      let sent = 0;
      for (const [position, file] of files.entries()) {
        const about = { id, name: file.name, size: file.size, position, count: files.length };
        for (let offset = 0; offset === 0 || offset < file.size; offset += step) {
          bar.value = (sent + offset) / (total || 1);
          const piece = await file.slice(offset, offset + step).arrayBuffer();
          if (current !== id) return;
          const reply = new Promise((resolve) => (waiting = { id, resolve }));
          model.send({ ...about, offset }, undefined, [piece]);
          if (!(await reply)) throw new Error("a part was lost on the way. Try again");
        }
        sent += file.size;
      }
    } catch (error) {
      const what = one ? `${files[0].name} was` : `The ${files.length} files were`;
      problem.textContent = `${what} not loaded: ${error.message.replace(/\.$/, "")}.`;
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
    const files = [...input.files];
    input.value = ""; // so that the same file can be picked again
    if (files.length) upload(files);
  };
  zone.ondragover = zone.ondragleave = zone.ondrop = (event) => {
    event.preventDefault();
    event.stopPropagation();
    zone.classList.toggle("aw-over", event.type === "dragover");
    if (event.type !== "drop") return;
    const files = [...event.dataTransfer.files];
    if (files.length === 1 || (files.length && input.multiple)) return upload(files);
    problem.textContent = files.length ? "Drop one file at a time." : "That was not a file.";
    problem.hidden = false;
  };
  return () => model.off("msg:custom", onReply);
}

export default { render };
