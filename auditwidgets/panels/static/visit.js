// What ties the workbench to the browser: its history, its storage, and the question on leaving.

const SETTINGS = "auditwidgets.settings";
const DRAWS = "auditwidgets.draws";

// Storage can be turned off, full, or hold something else. The page then works without it.
function read(storage, key) {
  try {
    return JSON.parse(window[storage].getItem(key));
  } catch {
    return null;
  }
}

function write(storage, key, value) {
  try {
    if (value === null) window[storage].removeItem(key);
    else window[storage].setItem(key, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

function storedDraws() {
  const draws = read("localStorage", DRAWS);
  return Array.isArray(draws) ? draws.filter((draw) => draw?.key) : [];
}

// This tab's own settings come first, then a link's, then those last used with a claims file.
function storedSettings() {
  const own = read("sessionStorage", SETTINGS);
  if (own?.query === location.search) return own;
  const linked = new URLSearchParams(location.search).has("scenario");
  return linked ? null : read("localStorage", SETTINGS);
}

function keepInStorage(model, signal) {
  const keep = (storage, key, value) => write(storage, key, value) || model.send({ refused: true });
  model.on("change:latest", () => {
    const latest = model.get("latest");
    if (!latest.settings) return;
    keep("sessionStorage", SETTINGS, { ...latest, query: location.search });
    if (latest.file) keep("localStorage", SETTINGS, latest);
  });
  model.on("change:draws", () => {
    if (!model.get("draws").length) return;
    // Another tab may have drawn too, and its draws must stay on the record.
    const all = new Map([...storedDraws(), ...model.get("draws")].map((draw) => [draw.key, draw]));
    keep("localStorage", DRAWS, [...all.values()]);
  });
  model.on("msg:custom", () => {
    write("sessionStorage", SETTINGS, null);
    write("localStorage", SETTINGS, null);
    write("localStorage", DRAWS, null);
  });
  const tellDraws = ({ key }) => key === DRAWS && model.send({ draws: storedDraws() });
  addEventListener("storage", tellDraws, { signal });
  model.send({ draws: storedDraws(), latest: storedSettings(), place: location.hash.slice(1) });
}

function followHistory(model, signal) {
  // The first place replaces the address, so that Back from it leaves the page.
  let move = "replaceState";
  // Places that Back and Forward have asked for. The address may be ahead of the kernel's answer.
  let asked = [];
  model.on("change:place", () => {
    const hash = `#${model.get("place")}`;
    const answered = asked.indexOf(model.get("place"));
    asked = answered < 0 ? [] : asked.slice(answered + 1);
    if (answered < 0 && hash !== location.hash) history[move](null, "", hash);
    if (move === "pushState") scrollTo(0, 0);
    move = "pushState";
  });
  const first = () => model.get("places")[0];
  const goBack = () => {
    const place = location.hash.slice(1) || first();
    if (!model.get("places").includes(place)) return;
    if (place !== (asked.at(-1) ?? model.get("place"))) asked.push(place);
    model.send({ go: place });
  };
  addEventListener("popstate", goBack, { signal });
}

// The page's own script does the asking, since it must get in ahead of Voilà.
function askBeforeLeaving(model) {
  const mark = () => document.body.toggleAttribute("data-guarded", model.get("guarded"));
  model.on("change:guarded", mark);
  mark();
}

function render({ model }) {
  if (!document.body.dataset.voila) return; // JupyterLab's history and tabs are its own
  const listeners = new AbortController();
  followHistory(model, listeners.signal);
  askBeforeLeaving(model);
  keepInStorage(model, listeners.signal);
  return () => listeners.abort();
}

export default { render };
