"use strict";

const data = JSON.parse(byId("data").textContent);
const names = data.names.split(",");
// A sweep may vary the fleet, and with it the tolerance.
const tolerances = [...new Set(data.runs.map((run) => run.tolerance_mw))];
const tolerance = tolerances.length === 1 ? `${plain(tolerances[0])} MW` : "its fleet's tolerance";
const extraDigits = Math.min(new Digits(Math.min(...tolerances)).extra, 4);
const FIGURES = [
  ["recover_s", "Recovery time after the last event", "seconds"],
  ["ticks_to_optimum", `Until every unit is within ${tolerance}`, "ticks"],
  ["peak_imbalance_mw", "Peak imbalance after an event", "MW"],
  ["energy_not_served_mwh", "Energy not served", "MWh"],
];

// One cell for each combination of values, with the runs of all its seeds.
const cells = new Map();
for (const run of data.runs) {
  const id = JSON.stringify(run.values);
  if (!cells.has(id)) cells.set(id, { values: run.values, toleranceMw: run.tolerance_mw, runs: [] });
  const figures = run.figures.split(",").map((text) => (text === "" ? Infinity : Number(text)));
  cells.get(id).runs.push(Object.fromEntries(names.map((name, index) => [name, figures[index]])));
}

function spread(cell, name) {
  const sorted = cell.runs.map((run) => run[name]).sort((a, b) => (a > b) - (a < b));
  const median = (sorted[sorted.length >> 1] + sorted[(sorted.length - 1) >> 1]) / 2;
  return [median, sorted[0], sorted.at(-1)].map((value) => (Number.isFinite(value) ? value : null));
}

const valuesOf = (axis) => [...new Set([...cells.values()].map((cell) => cell.values[axis]))];
const isNumeric = (axis) => valuesOf(axis).every((value) => value !== "" && Number.isFinite(Number(value)));

function showPlots(axis) {
  const xs = valuesOf(axis);
  if (isNumeric(axis)) xs.sort((a, b) => a - b);
  const lines = new Map();
  for (const cell of cells.values()) {
    const name = cell.values.filter((value, index) => index !== axis).join(", ") || "median";
    if (!lines.has(name)) lines.set(name, new Map());
    lines.get(name).set(cell.values[axis], cell);
  }
  const series = [...lines.keys()].map((name, index) => ({ name, color: colorOf(index) }));
  const xName = isNumeric(axis) ? null : (x) => xs[x];
  byId("plots").replaceChildren();
  const plots = [];
  for (const [name, title, yLabel] of FIGURES) {
    const rows = xs.map((x, index) =>
      [xName ? index : Number(x), ...[...lines.values()].map((line) => spread(line.get(x), name)[0])]);
    if (rows.every((row) => row.slice(1).every((value) => value === null))) continue;
    plots.push(new Plot(byId("plots"), { title, xLabel: data.keys[axis] ?? "", yLabel, series, xName, hasPoints: true, extraDigits },
      rows, { includeZero: true, xRangePad: xName ? 50 : 10 }));
  }
  plots.forEach((plot) => plot.graph.resize());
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
  ...FIGURES.map(([name]) => [name, (cell) => describe(cell, name)]),
], [...cells.values()]));

const chooser = byId("axis");
chooser.append(...data.keys.map((key) => element("option", {}, key)));
chooser.selectedIndex = Math.max(data.keys.findIndex((key, axis) => isNumeric(axis)), 0);
chooser.parentElement.hidden = data.keys.length < 2;
chooser.addEventListener("change", () => showPlots(chooser.selectedIndex));
if (data.keys.length > 0) showPlots(chooser.selectedIndex);
