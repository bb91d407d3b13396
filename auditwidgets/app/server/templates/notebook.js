// A notebook's page: its loading message, its anchors, and the life of its kernel.
{
  const config = JSON.parse(document.getElementById("jupyter-config-data").textContent);
  const STATUS_EVERY_MS = 4000;
  const KEPT = document.body.matches(".site-workbench")
    ? "Your settings and draws will come back, unless you cleared them."
    : "";
  const TROUBLES = {
    ended: `<b>This page has stopped, and no longer updates.</b> It may have been left idle too
      long, or run out of memory. Reload it, and give your file again if you had one.
      ${KEPT}`,
    unreachable: `<b>The server is not answering, so this page does not update.</b> If auditwidgets
      was closed, start it again and open the address that it prints.`,
  };

  // Voilà's script calls this, by name, for the loading screen of its own template.
  window.voila_finish = () => {};

  // Voilà would wait for the whole page, and so for the kernel, before a second of its own work.
  // Answering its request for the load event at once lets the two run side by side.
  window.addEventListener = (type, listener, options) => {
    if (type === "load") setTimeout(listener, 0, new Event("load"));
    else EventTarget.prototype.addEventListener.call(window, type, listener, options);
  };
  addEventListener("pageshow", () => delete window.addEventListener);

  // "#Error-rate", "#error rate" and "#Error%20rate" all find the heading "Error rate".
  const showAnchor = () => {
    const letters = (text) => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
    const wanted = letters(decodeURIComponent(location.hash));
    const headings = [...document.querySelectorAll(".site-prose :is(h1, h2, h3, h4, h5, h6)")];
    const named = (heading) => letters(decodeURIComponent(heading.id)) === wanted;
    const found = wanted && headings.find(named);
    headings.forEach((heading) => heading.classList.toggle("site-target", heading === found));
    if (found) found.scrollIntoView();
  };

  // What scrolls sideways in a narrow window must be reachable from the keyboard.
  const letKeysScroll = () => {
    for (const box of document.querySelectorAll(".site-prose table, .site-output > div")) {
      const scrolls = getComputedStyle(box).overflowX === "auto";
      if (scrolls && box.scrollWidth > box.clientWidth) box.tabIndex = 0;
    }
  };

  const isDrawn = () =>
    window.jupyterapp &&
    ![...document.querySelectorAll(".site-output > .jp-OutputArea-output")].some(
      (output) => output.firstChild?.nodeValue === "Loading widget...",
    );

  const stopLoading = () => {
    document.body.classList.remove("site-loading");
    document.getElementById("site-loading")?.remove();
  };

  const awaitDrawing = () => {
    if (!isDrawn()) return setTimeout(awaitDrawing, 20);
    stopLoading();
    letKeysScroll();
    showAnchor();
  };

  const showTrouble = (trouble) => {
    const banner = document.getElementById("site-stopped");
    if (document.body.dataset.trouble === trouble) return;
    document.body.dataset.trouble = trouble;
    banner.hidden = !trouble;
    banner.querySelector("p").innerHTML = TROUBLES[trouble] ?? "";
    // A control that still moved would sit beside a number that it did not produce.
    document.querySelectorAll(".site-output").forEach((output) => (output.inert = !!trouble));
    if (trouble) stopLoading();
  };

  const watchKernel = async () => {
    const reply = await fetch(`${config.baseUrl}api/kernels/${config.kernelId}`).catch(() => null);
    const trouble = reply?.ok ? "" : reply?.status === 404 ? "ended" : "unreachable";
    showTrouble(trouble);
    if (trouble !== "ended") setTimeout(watchKernel, STATUS_EVERY_MS);
  };

  // Leaving the page ends its kernel, which looking up a word should not.
  const openGlossaryBeside = (event) => {
    const link = event.target.closest?.("a[href]:not([rel=next])");
    if (link?.pathname?.endsWith("/glossary.ipynb")) link.target = "_blank";
  };

  // Voilà ends the kernel as soon as leaving is proposed, even if the visitor then chooses to stay.
  // So it never hears of it, and the kernel ends on "pagehide" instead.
  const askBeforeLeaving = (event) => {
    event.stopImmediatePropagation();
    const { guarded, trouble } = document.body.dataset;
    if (guarded !== undefined && trouble !== "ended") event.preventDefault();
  };

  addEventListener("beforeunload", askBeforeLeaving);
  addEventListener("resize", letKeysScroll);
  addEventListener("hashchange", showAnchor);
  addEventListener("DOMContentLoaded", showAnchor);
  addEventListener("DOMContentLoaded", awaitDrawing);
  if (config.kernelId) {
    setTimeout(watchKernel, STATUS_EVERY_MS);
    addEventListener("click", openGlossaryBeside, { capture: true });
    addEventListener("pagehide", () =>
      navigator.sendBeacon(`${config.baseUrl}voila/api/shutdown/${config.kernelId}`),
    );
    addEventListener("pageshow", (event) => event.persisted && location.reload());
  }
}
