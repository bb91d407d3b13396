// The sliders, and all that they move. `sent` is the plan as it was sent.

const sent = JSON.parse(document.getElementById("plan").textContent);
const $ = (id) => document.getElementById(id);
const whole = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 }).format;
const percent = (share) => `${+(100 * share).toFixed(1)}%`;
const money = (dollars) => (dollars > 0 && dollars < 100 ? `$${dollars.toFixed(2)}` : `$${whole(dollars)}`);
const isUnknown = ([low, high]) => low === 0 && high === 1;
const RATES = ["claim", "line"];
let state = sent.start;

function rateInWords(range) {
  if (isUnknown(range)) return "unknown";
  return range[0] === range[1] ? percent(range[0]) : `${percent(range[0])} to ${percent(range[1])}`;
}

function showSlider(name, share, words) {
  if (share !== null) $(name).value = 100 * share;
  $(name).setAttribute("aria-valuetext", words);
  $(`${name}-value`).textContent = words;
}

function showSliders() {
  for (const name of RATES) {
    const range = state[name];
    showSlider(name, isUnknown(range) ? null : (range[0] + range[1]) / 2, rateInWords(range));
    $(name).classList.toggle("unset", isUnknown(range));
    $(`${name}-unknown`).checked = isUnknown(range);
  }
  showSlider("margin", state.share, `±${percent(state.share)} (${money(state.share * sent.total)})`);
  showSlider("confidence", state.confidence, percent(state.confidence));
}

const reviews = ({ size, isTooFew }) => `${isTooFew ? "more than " : ""}${whole(size)}`;

function showWords([found]) {
  const [{ live }] = sent.designs;
  const about = live.kind === "dollarUnit" && !found.isTooFew && live.draws[found.size - live.least];
  const count = Object.assign(document.createElement("strong"), { textContent: reviews(found) });
  $("sentence").replaceChildren(
    about ? "Review about " : "Review ",
    count,
    ` of ${sent.frame}${live.kind === "strata" ? `, in ${live.strata.length} strata,` : ""}`,
    ` to estimate the overpayment within ±${money(state.share * sent.total)}`,
    ` (${percent(state.share)} of the amount paid) at ${percent(state.confidence)} confidence.`,
  );
  const unsure = RATES.some((name) => state[name][0] < state[name][1]);
  $("basis").textContent = `${sent.method}, at the rates on the sliders.${unsure ? " It is sized for the worst case that they allow." : ""}`;
}

function showTable(results) {
  const price = $("price").valueAsNumber;
  results.forEach((found, row) => {
    const cells = $("designs").rows[row].cells;
    cells[1].textContent = reviews(found);
    cells[2].textContent = price > 0 ? `${found.isTooFew ? "more than " : ""}${money(found.size * price)}` : "–";
  });
}

function shape(name, attributes, text = "") {
  const node = document.createElementNS($("chart").namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  node.textContent = text;
  return node;
}

function showChart(curves, present) {
  const [width, height] = [Math.max($("chart").clientWidth, 280), 250];
  const [left, right, top, bottom] = [62, width - 20, 10, height - 42];
  const tallest = Math.max(present.size, 4, ...curves.flat().map((point) => point.size));
  const power = 10 ** Math.floor(Math.log10(tallest / 5));
  const step = Math.max([1, 2, 5, 10].find((digit) => digit * power >= tallest / 5) * power, 1);
  const steps = Math.ceil(tallest / step);
  const x = (rate) => left + rate * (right - left);
  const y = (size) => bottom - (size / (steps * step)) * (bottom - top);
  const nodes = [];
  for (let i = 0; i <= steps; i++) {
    nodes.push(shape("path", { class: "grid", d: `M${left} ${y(i * step)}H${right}` }));
    nodes.push(shape("text", { x: left - 6, y: y(i * step) + 4, class: "end" }, whole(i * step)));
  }
  for (let i = 0; i <= 5; i++) nodes.push(shape("text", { x: x(i / 5), y: bottom + 18 }, percent(i / 5)));
  nodes.push(shape("text", { x: x(0.5), y: height - 4 }, $("claim-name").textContent));
  nodes.push(shape("text", { transform: `translate(12 ${(top + bottom) / 2}) rotate(-90)` }, "Reviews"));
  curves.forEach((curve, row) => {
    const points = curve.map(({ claim, size }) => `${x(claim)},${y(size)}`).join(" ");
    nodes.push(shape("polyline", { class: `curve design-${row}`, points }));
  });
  nodes.push(shape("circle", { cx: x(present.claim), cy: y(present.size), r: 6 }));
  $("chart").setAttribute("viewBox", `0 0 ${width} ${height}`);
  $("chart").replaceChildren(...nodes);
}

function curveOf(design, goal) {
  if (!design.live) return design.curve;
  const steps = design.live.kind === "strata" ? 20 : 50;
  const points = Array.from({ length: steps + 1 }, (_, i) => sizeOf(design.live, { ...goal, claim: [i / steps, i / steps] }));
  return points.filter((point) => !point.isTooFew);
}

const [sentSentence, sentBasis] = [[...$("sentence").childNodes], $("basis").textContent];

function show() {
  const isAsSent = JSON.stringify(state) === JSON.stringify(sent.start);
  const goal = { ...state, margin: state.share * sent.total, z: sent.z[state.confidence] };
  const results = sent.designs.map((design) => (isAsSent ? design.sent : sizeOf(design.live, goal)));
  document.body.classList.toggle("moved", !isAsSent);
  if (isAsSent) {
    $("sentence").replaceChildren(...sentSentence);
    $("basis").textContent = sentBasis;
  } else showWords(results);
  $("lines-note").textContent = state.line[0] < state.line[1] ? ", with the worst rate for lines" : "";
  showSliders();
  showTable(results);
  showChart(sent.designs.map((design) => curveOf(design, goal)), results[0]);
}

function change(changes) {
  state = { ...state, ...changes };
  show();
}

const shareOn = (name) => $(name).valueAsNumber / 100;
for (const name of RATES) {
  const known = () => [shareOn(name), shareOn(name)];
  $(name).oninput = () => change({ [name]: known() });
  $(`${name}-unknown`).onchange = ({ target }) => change({ [name]: target.checked ? [0, 1] : known() });
}
$("margin").oninput = () => change({ share: shareOn("margin") });
$("confidence").oninput = () => change({ confidence: shareOn("confidence") });
$("back").onclick = () => change(sent.start);
$("price").oninput = window.onresize = show;
show();
