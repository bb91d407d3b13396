// Voilà's scripts start while the kernel is still running the cells (see notebook.js). They wait
// for every extension before they look for outputs, so this one arrives with the last cell.
window._JUPYTERLAB.auditwidgets = {
  init() {},
  async get() {
    if (document.readyState === "loading") {
      await new Promise((resolve) => addEventListener("DOMContentLoaded", resolve));
    }
    return () => [];
  },
};
