// What ipywidgets and bqplot leave undone: accessible names, and a chart saved with its heading.

function set(element, name, value) {
  if (element.getAttribute(name) !== value) element.setAttribute(name, value);
}

function nameControls(field) {
  const name = field.querySelector(".aw-name")?.textContent;
  if (!name) return;
  const hint = field.querySelector(".aw-hint").textContent;
  const typed = field.querySelectorAll(".aw-number input");
  const describe = (selector, suffix) => {
    const controls = field.querySelectorAll(selector);
    controls.forEach((control, position) => {
      const end = controls.length === 2 ? [", lowest", ", highest"][position] : "";
      set(control, "aria-label", name + end + suffix);
      set(control, "aria-description", hint);
      if (control.role === "slider" && typed[position]) {
        set(control, "aria-valuetext", typed[position].value || typed[position].placeholder);
      }
    });
  };
  describe(".noUi-handle, select, textarea, .aw-entry input, .widget-radio-box", "");
  describe(".aw-number input", ", typed");
}

function nameEverything() {
  const each = (selector, action) => document.querySelectorAll(selector).forEach(action);
  each(".aw-field", nameControls);
  each(".aw-panel .widget-radio-box", (group) => set(group, "role", "radiogroup"));
  each(".aw-tabs .widget-radio-box", (group) => set(group, "aria-label", "Show"));
  each(".aw-views .widget-radio-box", (group) => set(group, "aria-label", "View of the plan"));
  each(".aw-steps .widget-radio-box", (group) => set(group, "aria-label", "Step"));
  each(".aw-notice", (notice) => set(notice, "role", "alert"));
  each(".aw-answer", (answer) => set(answer, "role", "status"));
  each(".aw-fold-toggle", (toggle) => {
    set(toggle, "aria-expanded", String(toggle.classList.contains("mod-active")));
  });
  // An axis label is plain text to bqplot.
  each(".aw-figure text.axislabel", (label) => {
    const [before, after] = label.textContent.split("π_L");
    if (after === undefined) return;
    const subscript = document.createElementNS(label.namespaceURI, "tspan");
    subscript.textContent = "L";
    set(subscript, "baseline-shift", "sub");
    set(subscript, "font-size", "75%");
    label.replaceChildren(`${before}π`, subscript, after);
  });
  each(".aw-chart", (chart) => {
    const figure = chart.querySelector(".aw-figure");
    const title = chart.querySelector(".aw-chart-title")?.textContent;
    if (!figure || !title) return;
    set(figure, "role", "img");
    set(figure, "aria-label", title);
  });
}

const INHERITED = [
  "fill", "fill-opacity", "stroke", "stroke-width", "stroke-opacity", "stroke-dasharray",
  "opacity", "font", "text-anchor", "display", "visibility", "stop-color", "paint-order", "translate",
];

async function pictureOf(svg) {
  const copy = svg.cloneNode(true);
  const originals = svg.querySelectorAll("*");
  copy.querySelectorAll("*").forEach((node, position) => {
    const style = getComputedStyle(originals[position]);
    INHERITED.forEach((name) => node.style.setProperty(name, style.getPropertyValue(name)));
  });
  const { width, height } = svg.getBoundingClientRect();
  Object.entries({ width, height }).forEach(([name, size]) => copy.setAttribute(name, size));
  const picture = new Image();
  const source = new XMLSerializer().serializeToString(copy);
  picture.src = `data:image/svg+xml,${encodeURIComponent(source)}`;
  await picture.decode();
  return picture;
}

// Word by word, each where the page put it, so that a wrapped title stays wrapped.
function paintWords(pen, element) {
  const style = getComputedStyle(element);
  Object.assign(pen, { font: style.font, fillStyle: style.color, textBaseline: "middle" });
  const range = document.createRange();
  for (const node of element.childNodes) {
    for (const word of node.nodeValue?.matchAll(/[^\s-]+-?|-/g) ?? []) {
      range.setStart(node, word.index);
      range.setEnd(node, word.index + word[0].length);
      const place = range.getBoundingClientRect();
      pen.fillText(word[0], place.x, place.y + place.height / 2);
    }
  }
}

// bqplot lays a figure out again a moment after its box changes size.
async function laidOut(figure) {
  const plot = figure.querySelector(".plotarea_background");
  const room = () => figure.clientWidth + figure.clientHeight - plot.getBBox().width - plot.getBBox().height;
  const margins = room();
  figure.closest(".aw-chart").classList.add("aw-saving");
  const frame = () => new Promise(requestAnimationFrame);
  for (let frames = 0; frames < 300 && Math.abs(room() - margins) > 2; frames++) await frame();
  await frame();
  await frame();
}

async function saveChart(chart) {
  try {
    await laidOut(chart.querySelector(".aw-figure"));
    await savePicture(chart);
  } finally {
    chart.classList.remove("aw-saving");
  }
}

function fitToPaper(isPrinting) {
  for (const svg of document.querySelectorAll(".aw-figure > svg")) {
    if (isPrinting) svg.setAttribute("viewBox", `0 0 ${svg.clientWidth} ${svg.clientHeight}`);
    else svg.removeAttribute("viewBox");
  }
}

async function savePicture(chart) {
  const [sharpness, border] = [2, 16];
  const frame = chart.getBoundingClientRect();
  const canvas = document.createElement("canvas");
  canvas.width = (frame.width + 2 * border) * sharpness;
  canvas.height = (frame.height + 2 * border) * sharpness;
  const pen = canvas.getContext("2d");
  pen.fillStyle = getComputedStyle(chart.closest(".aw-panel")).getPropertyValue("--aw-paper");
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.scale(sharpness, sharpness);
  pen.translate(border - frame.x, border - frame.y);
  chart.querySelectorAll(".aw-chart-title, .aw-legend span, sub").forEach((text) => paintWords(pen, text));
  const drawings = [...chart.querySelectorAll("svg")].filter((svg) => !svg.ownerSVGElement);
  const placed = drawings.map((svg) => [svg.getBoundingClientRect(), pictureOf(svg)]);
  for (const [place, picture] of placed) {
    if (place.width) pen.drawImage(await picture, place.x, place.y, place.width, place.height);
  }
  const title = chart.querySelector(".aw-chart-title").textContent;
  const download = `${title.toLowerCase().match(/[a-z0-9]+/g).slice(0, 8).join("-")}.png`;
  Object.assign(document.createElement("a"), { href: canvas.toDataURL(), download }).click();
}

function initialize() {
  if (document.body.dataset.auditwidgets) return;
  document.body.dataset.auditwidgets = "ready";
  let pending = null;
  const soon = () => {
    pending ??= setTimeout(() => {
      pending = null;
      nameEverything();
    }, 100);
  };
  new MutationObserver(soon).observe(document.body, { childList: true, subtree: true });
  soon();
  window.addEventListener("beforeprint", () => fitToPaper(true));
  window.addEventListener("afterprint", () => fitToPaper(false));
  // Each step's main button is in the same place, so a double click would press the next one too.
  const ignoreRepeat = (event) => {
    if (event.detail > 1 && event.target.closest?.(".aw-actions")) event.stopPropagation();
  };
  document.addEventListener("click", ignoreRepeat, { capture: true });
  document.addEventListener("click", ({ target }) => {
    soon();
    if (target.matches?.(".aw-save-chart")) saveChart(target.closest(".aw-chart"));
  });
}

export default { initialize, render() {} };
