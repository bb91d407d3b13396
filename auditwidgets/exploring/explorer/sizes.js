// A design's size from its polynomials. A goal is the ranges of the two rates, a margin and a z.

const bernstein = (t) => [(1 - t) ** 2, 2 * t * (1 - t), t * t];
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const rowsAt = (c, b) => [0, 3, 6].map((i) => c[i] * b[0] + c[i + 1] * b[1] + c[i + 2] * b[2]);
const columnsAt = (c, b) => [0, 1, 2].map((j) => c[j] * b[0] + c[j + 3] * b[1] + c[j + 6] * b[2]);
const valueAt = (control, claim, line) => dot(rowsAt(control, bernstein(line)), bernstein(claim));
const clip = (value, low, high) => Math.min(Math.max(value, low), high);
const sum = (values) => values.reduce((total, value) => total + value, 0);

function quadraticPeak([first, middle, last], [low, high]) {
  const bend = first - 2 * middle + last;
  if (bend < 0) return clip((first - middle) / bend, low, high);
  return middle - first + (bend * (low + high)) / 2 > 0 ? high : low;
}

// The largest variance within the ranges, and its rates.
function worst(control, goal) {
  const at = (line) => {
    const claim = quadraticPeak(rowsAt(control, bernstein(line)), goal.claim);
    return { claim, line, variance: Math.max(valueAt(control, claim, line), 0) };
  };
  if (goal.claim[0] === goal.claim[1]) {
    return at(quadraticPeak(columnsAt(control, bernstein(goal.claim[0])), goal.line));
  }
  const [low, high] = goal.line;
  const step = (high - low) / 32;
  const grid = Array.from({ length: step ? 33 : 1 }, (_, i) => at(low + i * step));
  const higher = (a, b) => (b.variance > a.variance ? b : a);
  const climb = (best) => {
    for (let reach = step / 2; reach > 1e-9; reach /= 2) {
      const sides = [best.line - reach, best.line + reach];
      best = sides.map((line) => at(clip(line, low, high))).reduce(higher, best);
    }
    return best;
  };
  const isPeak = ({ variance }, i) => !(grid[i - 1]?.variance >= variance || grid[i + 1]?.variance > variance);
  return grid.filter(isPeak).map(climb).reduce(higher);
}

const isMet = (variance, goal) => goal.z * Math.sqrt(variance) <= goal.margin * (1 + 5e-13);

function simple({ strata: [{ claims, variance }], least }, goal) {
  const found = worst(variance, goal);
  const spread = (goal.z * claims) ** 2 * found.variance;
  const exact = spread && (claims * spread) / (goal.margin ** 2 * (claims - 1) + spread);
  return { ...found, size: clip(Math.ceil(exact * (1 - 1e-13)), least, claims) };
}

// A margin does not always narrow with one more review, so this searches as the library does.
function dollarUnit({ least, first, draws, variances }, goal) {
  const most = least + draws.length - 1;
  let [tooFew, enough, size] = [least - 1, most + 1, clip(first, least, most)];
  for (let tries = 0; enough - tooFew > 1; tries++) {
    const { variance } = worst(variances[size - least], goal);
    if (isMet(variance, goal)) enough = size;
    else tooFew = size;
    const excess = (goal.z ** 2 * variance) / goal.margin ** 2;
    const guess = Math.ceil(Math.min(size + draws[size - least] * (excess - 1), 4 * size));
    size = clip(tries < 8 ? guess : Math.floor((tooFew + enough) / 2), tooFew + 1, enough - 1);
  }
  size = Math.min(enough, most);
  // A census has no variance at any rate, so its worst rates are those of the smallest sample.
  const found = worst(variances[draws[size - least] ? size - least : 0], goal);
  return { ...found, size, isTooFew: enough > most };
}

function strata({ strata, least, each }, goal) {
  const worstFor = (sizes) => {
    const control = Array(9).fill(0);
    strata.forEach(({ claims, variance }, h) => {
      const weight = sizes[h] < claims ? (claims ** 2 * (claims / sizes[h] - 1)) / (claims - 1) : 0;
      for (let i = 0; i < 9; i++) control[i] += weight * variance[i];
    });
    return { ...worst(control, goal), size: sum(sizes) };
  };
  // The best allocation for some rates: every review is made that saves more variance than a price.
  const allocate = (rates) => {
    const spreads = strata.map(({ claims, variance }) => {
      const spread = (claims ** 3 / Math.max(claims - 1, 1)) * valueAt(variance, rates.claim, rates.line);
      return Math.max(spread, 1e-20 * claims ** 2);
    });
    const at = (price) =>
      worstFor(strata.map(({ claims }, h) => clip(Math.floor(0.5 + Math.sqrt(0.25 + spreads[h] / price)), each, claims)));
    let [cheap, dear] = [1e-24, Math.max(...spreads)];
    while (dear > cheap * (1 + 1e-7)) {
      const price = Math.sqrt(cheap * dear);
      const { size, variance } = at(price);
      if (size >= least && isMet(variance, goal)) cheap = price;
      else dear = price;
    }
    return at(cheap);
  };
  const rough = allocate(worstFor(strata.map(() => 1)));
  const better = allocate(rough);
  return better.size < rough.size ? better : rough;
}

const sizeOf = (design, goal) => ({ simple, dollarUnit, strata })[design.kind](design, goal);
