// Builds the pages' elements. Strings only ever become text nodes, so no name is read as markup.
"use strict";

function element(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function svgElement(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== null && value !== undefined) node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

const byId = (id) => document.getElementById(id);

function fixed(value, digits, unit = "") {
  if (value === null || value === undefined) return "–";
  const shown = Math.abs(value) < 0.5 * 10 ** -digits ? 0 : value;
  const options = { minimumFractionDigits: digits, maximumFractionDigits: digits };
  return shown.toLocaleString("en-US", options) + (unit && ` ${unit}`);
}

// Without an exponent, and without the round-off that an axis has where it means zero.
function plain(value, precision = 10) {
  const rounded = Number(value.toPrecision(precision));
  return (Math.abs(rounded) < 5e-14 ? 0 : rounded).toLocaleString("en-US", { maximumFractionDigits: 13, useGrouping: false });
}

const brief = (value) => String(Number(value.toPrecision(4)));

// Decimals for a fleet's powers, energies and costs, by the rule of view/digits.hpp: callers give
// the number that suits the paper's fleet, and a smaller fleet gets more.
class Digits {
  constructor(toleranceMw) {
    this.extra = Math.min(Math.max(Math.round(Math.log10(0.1 / toleranceMw)), 0), 12);
  }

  fixed(value, paperDecimals, unit) {
    return fixed(value, paperDecimals + this.extra, unit);
  }

  round(value, paperDecimals) {
    return Number(value.toFixed(paperDecimals + this.extra));
  }
}

function tile(label, figure, note, tone = "") {
  return element("div", { class: "card" },
    element("div", { class: "faint" }, label),
    element("div", { class: `figure ${tone}` }, figure),
    element("div", { class: "faint" }, note));
}

// Each column is [title, cell(row, index), class].
function table(columns, rows) {
  const head = element("tr", {}, ...columns.map(([title, , kind]) => element("th", { class: kind }, title)));
  const body = element("tbody");
  rows.forEach((row, index) => body.append(
    element("tr", {}, ...columns.map(([, cell, kind]) => element("td", { class: kind }, cell(row, index))))));
  return element("table", {}, element("thead", {}, head), body);
}

function shareOfRange(unit) {
  const range = unit.pmax_mw - unit.pmin_mw;
  const share = unit.optimal_mw === null ? 0 : range > 0 ? (unit.p_mw - unit.pmin_mw) / range : 1;
  return Math.min(Math.max(share, 0), 1);
}

// An agent that says nothing is named for that, since its unit's state is a guess.
const stateText = (unit) => (unit.state === "unknown" ? unit.agent : unit.state) + (unit.plant ? `, plant: ${unit.plant}` : "");

// Without a plant or a grid, a unit's output is its set-point.
function outputColumns(units, digits, decimals) {
  const has = (field) => units.some((unit) => unit[field] !== undefined);
  const whileIn = (field) => (unit) => digits.fixed(unit.optimal_mw === null ? null : unit[field], decimals);
  const ifAny = (title, field) => (has(field) ? [[title, (unit) => digits.fixed(unit[field], decimals)]] : []);
  return [
    ...(has("setpoint_mw") ? [["Set-point (MW)", whileIn("setpoint_mw")]] : []),
    [has("plant") && !has("setpoint_mw") ? "Set-point (MW)" : "Output (MW)", whileIn("p_mw")],
    ...ifAny("Written", "written_mw"),
    ...ifAny("Measured", "measured_mw"),
    ...ifAny("Curtailed", "curtailed_mw"),
    ...ifAny("Charge (MWh)", "energy_mwh"),
  ];
}

const gauge = (unit) =>
  element("div", { class: "gauge" }, element("div", { style: `width:${100 * shareOfRange(unit)}%` }));

const banner = (tone) => (text) => element("p", { class: `banner ${tone}` }, text[0].toUpperCase() + text.slice(1));

function stateTiles(summary, digits) {
  const error = summary.max_error_mw;
  const decimals = digits.extra > 0 ? 2 : 3;
  // Millions with cents do not fit a tile.
  const cost = (value, unit) => digits.fixed(value, Math.abs(summary.optimal_cost) < 1e6 ? 2 : 0, unit);
  return [
    tile("Cost", cost(summary.cost, "$/h"), `optimum ${cost(summary.optimal_cost)}`),
    tile("Mismatch", digits.fixed(summary.mismatch_mw, decimals, "MW"), `of ${digits.fixed(summary.load_mw, 1, "MW")} of load`),
    tile("Worst unit's error", digits.fixed(error, decimals, "MW"), "from its optimum", error <= summary.tolerance_mw ? "good" : "warn"),
    tile("Price", fixed(summary.price, 4), "$/MWh at the optimum"),
    ...(summary.frequency_hz === undefined ? [] : [tile("Frequency", fixed(summary.frequency_hz, 3, "Hz"),
      `nadir ${fixed(summary.min_frequency_hz, 3)} at ${fixed(summary.nadir_s, 1, "s")}`)]),
  ];
}

const eventColumns = (digits) => [
  ["#", (event, index) => String(index + 1)],
  ["At", (event) => fixed(event.at, 2, "s")],
  ["Event", (event) => event.description + (event.islands > 1 ? ` (${event.islands} islands)` : ""), "text"],
  ["Detected after", (event) => fixed(event.detect_s, 2, "s")],
  ["Recovered after", (event) => fixed(event.recover_s, 2, "s")],
  ["Peak imbalance", (event) => digits.fixed(event.peak_imbalance_mw, 1, "MW")],
  ["Not served", (event) => digits.fixed(event.energy_not_served_mwh, 4, "MWh")],
];

const frequencyColumns = (summary) => (summary.min_frequency_hz === undefined ? [] : [
  ["Lowest", (event) => fixed(event.min_frequency_hz, 3, "Hz")],
  ["Highest", (event) => fixed(event.max_frequency_hz, 3, "Hz")],
]);

function download(name, blob) {
  const link = element("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 10000);
}

const lineColumns = (digits) => [
  ["Line", (line) => String(line.line), "text"],
  ["Buses", (line) => `${line.from}–${line.to}`, "text"],
  ["Flow (MW)", (line) => digits.fixed(line.flow_mw, 2)],
  ["Rating (MW)", (line) => digits.fixed(line.rating_mw, 2)],
  ["Loading", (line) => fixed(100 * (1 + line.overload), 2, "%")],
  ["Price ($/MWh)", (line) => fixed(line.price, 4)],
  ["Optimal price", (line) => fixed(line.optimal_price, 4)],
  ["Keeper", (line) => line.keeper ?? "–", "text"],
];
