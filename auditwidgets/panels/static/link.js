function render({ model, el }) {
  if (!document.body.dataset.voila) {
    el.textContent = "Links open in the dashboard. From JupyterLab, share the settings file.";
    return;
  }
  el.innerHTML = `
    <input type="text" readonly aria-label="Link to these settings">
    <button type="button" class="aw-button" aria-live="polite"></button>`;
  const [address, copy] = el.children;
  const follow = () => {
    address.value = `${location.origin}${location.pathname}?${model.get("query")}`;
    copy.textContent = "Copy the link";
  };
  copy.onclick = async () => {
    address.select();
    try {
      await navigator.clipboard.writeText(address.value);
      copy.textContent = "Copied";
    } catch {
      copy.textContent = "Press Ctrl+C to copy";
    }
  };
  model.on("change:query", follow);
  follow();
  return () => model.off("change:query", follow);
}

export default { render };
