// As in the library, a distribution is linear in the normal score between and beyond its quantiles.

// Abramowitz and Stegun's formula 26.2.17, good to 1e-7.
function normalCdf(z) {
  const t = 1 / (1 + 0.2316419 * Math.abs(z));
  const terms = [1.330274429, -1.821255978, 1.781477937, -0.356563782, 0.31938153];
  const tail = terms.reduce((sum, term) => (sum + term) * t, 0) * Math.exp(-z * z / 2) / Math.sqrt(2 * Math.PI);
  return z > 0 ? 1 - tail : tail;
}

function normalScore(probability) {
  let score = 0;
  for (let step = 4; step > 1e-9; step /= 2) score += normalCdf(score) < probability ? step : -step;
  return score;
}

function interpolate(xs, ys, x) {
  const k = Math.min(Math.max(xs.filter((each) => each < x).length - 1, 0), xs.length - 2);
  return ys[k] + (ys[k + 1] - ys[k]) * (x - xs[k]) / Math.max(xs[k + 1] - xs[k], 1e-30);
}

function belowAndAbove(row, scores, rate) {
  if (row.dataset.steps) {
    const steps = JSON.parse(row.dataset.steps);
    const total = (side) => steps.reduce((sum, [at, chance]) => sum + (side * (at - rate) > 1e-5 ? chance : 0), 0);
    return [total(-1), total(1)];
  }
  const quantiles = JSON.parse(row.dataset.quantiles);
  if (quantiles[0] === quantiles.at(-1)) return [+(quantiles[0] < rate), +(quantiles[0] > rate)];
  const below = normalCdf(interpolate(quantiles, scores, rate));
  return [below, 1 - below];
}

function showChances(table) {
  const [rate, level, percentile] = [...table.querySelectorAll("input")].map(
    (input) => (input.validity.valid ? input.valueAsNumber : null));
  const scores = JSON.parse(table.dataset.probabilities).map(normalScore);
  const chance = (p) => (p < 0.005 ? "<1%" : p > 0.995 ? ">99%" : `${Math.round(100 * p)}%`);
  for (const row of table.tBodies[0].rows) {
    const quantiles = JSON.parse(row.dataset.quantiles);
    const at = (percent) => interpolate(scores, quantiles, normalScore(percent / 100))
      .toFixed(2).replace("-0.00", "0.00");
    const [below, above] = belowAndAbove(row, scores, rate);
    [
      rate !== null && chance(above),
      rate !== null && chance(below),
      level !== null && `${at(50 - level / 2)} to ${at(50 + level / 2)}`,
      percentile !== null && at(percentile),
    ].forEach((text, column) => { row.cells[column + 1].textContent = text || "–"; });
  }
}

for (const table of document.querySelectorAll(".chances")) {
  table.addEventListener("input", () => showChances(table));
  // A browser may restore what was typed before a reload.
  addEventListener("pageshow", () => showChances(table));
}
