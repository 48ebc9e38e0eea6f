"use strict";

const data = JSON.parse(byId("data").textContent);
const names = data.names.split(",");
// A sweep may vary the fleet, and with it the tolerance.
const tolerances = [...new Set(data.runs.map((run) => run.tolerance_mw))];
const FIGURES = ["recover_s", "ticks_to_optimum", "peak_imbalance_mw", "energy_not_served_mwh", "min_frequency_hz",
  "max_overload"].filter((name) => names.includes(name));

// One cell for each combination of values, with the runs of all its seeds.
const cells = new Map();
for (const run of data.runs) {
  const id = JSON.stringify(run.values);
  if (!cells.has(id)) cells.set(id, { values: run.values, toleranceMw: run.tolerance_mw, runs: [] });
  const figures = run.figures.split(",").map((text) => (text === "" ? Infinity : Number(text)));
  cells.get(id).runs.push(Object.fromEntries(names.map((name, index) => [name, figures[index] ?? Infinity])));
}

function spread(cell, name) {
  const sorted = cell.runs.map((run) => run[name]).sort((a, b) => (a > b) - (a < b));
  const median = (sorted[sorted.length >> 1] + sorted[(sorted.length - 1) >> 1]) / 2;
  return [median, sorted[0], sorted.at(-1)].map((value) => (Number.isFinite(value) ? value : null));
}

function describe(cell, name) {
  const [median, low, high] = spread(cell, name).map((value) => (value === null ? "–" : plain(value, 4)));
  return low === high ? median : `${median} (${low} to ${high})`;
}

document.title = `${data.title} – Merit sweep`;
byId("title").textContent = data.title;
byId("setup").textContent = `${data.runs.length} simulated runs: ${cells.size} settings, ${data.runs.length / cells.size} seeds each`;
const failed = [...cells.values()].flatMap((cell) => cell.runs).filter((run) => run.passed === 0).length;
byId("failures").hidden = failed === 0;
byId("failures").textContent = `${failed} runs did not settle, or missed an expectation.`;
byId("table").append(table([
  ...data.keys.map((key, axis) => [key, (cell) => cell.values[axis], "text"]),
  ["Passed", (cell) => `${cell.runs.filter((run) => run.passed === 1).length} of ${cell.runs.length}`],
  ...(tolerances.length > 1 ? [["tolerance_mw", (cell) => plain(cell.toleranceMw)]] : []),
  ...FIGURES.map((name) => [name, (cell) => describe(cell, name)]),
], [...cells.values()]));

const chooser = byId("axis");
chooser.append(...data.keys.map((key) => element("option", {}, key)));
chooser.selectedIndex = data.axis;
chooser.parentElement.hidden = data.keys.length < 2;
const showPlots = () => showFigures(byId("plots"), data.plots[chooser.selectedIndex]);
chooser.addEventListener("change", showPlots);
if (data.keys.length > 0) showPlots();
