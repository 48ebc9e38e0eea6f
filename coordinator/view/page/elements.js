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

const brief = (value) => String(Number(value.toPrecision(4)));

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

const gauge = (unit) =>
  element("div", { class: "gauge" }, element("div", { style: `width:${100 * shareOfRange(unit)}%` }));

const banner = (tone) => (text) => element("p", { class: `banner ${tone}` }, text[0].toUpperCase() + text.slice(1));

function stateTiles(summary) {
  const error = summary.max_error_mw;
  return [
    tile("Cost", fixed(summary.cost, 2, "$/h"), `optimum ${fixed(summary.optimal_cost, 2)}`),
    tile("Mismatch", fixed(summary.mismatch_mw, 3, "MW"), `of ${fixed(summary.load_mw, 1, "MW")} of load`),
    tile("Worst unit's error", fixed(error, 3, "MW"), "from its optimum", error <= 0.1 ? "good" : "warn"),
    tile("Price", fixed(summary.price, 4), "$/MWh at the optimum"),
  ];
}

const EVENT_COLUMNS = [
  ["#", (event, index) => String(index + 1)],
  ["At", (event) => fixed(event.at, 2, "s")],
  ["Event", (event) => event.description + (event.islands > 1 ? ` (${event.islands} islands)` : ""), "text"],
  ["Detected after", (event) => fixed(event.detect_s, 2, "s")],
  ["Recovered after", (event) => fixed(event.recover_s, 2, "s")],
  ["Peak imbalance", (event) => fixed(event.peak_imbalance_mw, 1, "MW")],
  ["Not served", (event) => fixed(event.energy_not_served_mwh, 4, "MWh")],
];

function download(name, blob) {
  const link = element("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 10000);
}
