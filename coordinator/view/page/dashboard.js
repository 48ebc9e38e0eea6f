"use strict";

const POLL_MS = 250;
const STALE_MS = 2500;
const MOST_ROWS = 1800;

const fleet = JSON.parse(byId("data").textContent);
const digits = new Digits(fleet.tolerance_mw);
const chosen = new Set();
let state = null;
const kept = { rows: [], gaps: [], states: [], grid: [] };
let plots = null;
let plotsShown = "";
let nextRow = 0;
let advancedAt = performance.now();
let rateBase = null;
let rates = [];

// The token comes in the link's fragment, which browsers send to nobody.
const linkedToken = new URLSearchParams(location.hash.slice(1)).get("token");
if (linkedToken) {
  sessionStorage.setItem("token", linkedToken);
  history.replaceState(null, "", location.pathname);
}
byId("token").value = sessionStorage.getItem("token") ?? "";
byId("token-row").hidden = byId("token").value !== "";

// Returns the response, or else shows why there is none.
async function ask(path, options = {}) {
  sessionStorage.setItem("token", byId("token").value);
  try {
    const response = await fetch(path, { ...options, headers: { Authorization: `Bearer ${byId("token").value}` } });
    if (response.ok) return response;
    if (response.status === 401) byId("token-row").hidden = false;
    byId("answer").textContent = await response.text();
  } catch {
    byId("answer").textContent = "The coordinator cannot be reached.";
  }
  return null;
}

async function command(...events) {
  byId("answer").textContent = "";
  for (const event of events) await ask("events", { method: "POST", body: JSON.stringify(event) });
}

const chosenIds = () => [...chosen].map((index) => fleet.ids[index]);
const chosenPair = () => ({ from: chosenIds()[0], to: chosenIds()[1], both: true });

function choose(index) {
  if (index === undefined) chosen.clear();
  else if (!chosen.delete(index)) chosen.add(index);
  byId("chosen").textContent = chosenIds().join(", ") || "none";
  document.querySelectorAll("[data-each], #partition, #clear").forEach((button) => (button.disabled = chosen.size === 0));
  document.querySelectorAll("[data-pair]").forEach((button) => (button.disabled = chosen.size !== 2));
  byId("set-network").textContent = chosen.size === 2 ? "Set between the two" : "Set on all links";
  if (state) showFleet();
}

function wireControls() {
  const onSubmit = (id, makeEvent) => byId(id).addEventListener("submit", (submit) => {
    submit.preventDefault();
    command(makeEvent());
  });
  onSubmit("load-form", () => ({ do: "load", mw: byId("load").valueAsNumber }));
  onSubmit("network-form", () => ({
    do: "network", loss: byId("loss").valueAsNumber / 100, delay: byId("delay").valueAsNumber / 1000,
    ...(chosen.size === 2 ? chosenPair() : {}),
  }));
  byId("line-form").hidden = byId("lines").hidden = fleet.line_count === 0;
  byId("line").max = fleet.line_count;
  const lineEvent = (change) => ({ do: "line", line: byId("line").valueAsNumber, ...change });
  onSubmit("line-form", () => lineEvent({ rating: byId("rating").valueAsNumber }));
  for (const [id, change] of [["line-out", { in_service: false }], ["line-reset", { reset: true }]]) {
    byId(id).addEventListener("click", () => byId("line").reportValidity() && command(lineEvent(change)));
  }
  document.querySelectorAll("[data-each]").forEach((button) => button.addEventListener("click", () =>
    command(...chosenIds().map((unit) => ({ do: button.dataset.each, unit })))));
  document.querySelectorAll("[data-pair]").forEach((button) => button.addEventListener("click", () =>
    command({ do: button.dataset.pair, ...chosenPair() })));
  byId("partition").addEventListener("click", () => command({ do: "partition", units: chosenIds() }));
  byId("heal").addEventListener("click", () => command({ do: "heal" }));
  byId("save").addEventListener("click", async () => {
    const response = await ask("scenario.toml");
    if (response) download("by-hand.toml", await response.blob());
  });
  byId("clear").addEventListener("click", () => choose());
  // The rows are replaced several times a second, so a press is surer than a click.
  byId("units").addEventListener("pointerdown", (press) => {
    const row = press.target.closest("tbody tr");
    if (row) choose(row.sectionRowIndex);
  });
}

function updateRates() {
  if (rateBase && state.t - rateBase.t < 1) return;
  rates = state.units.map((unit, index) => ["messages_sent", "messages_received"].map((name) =>
    rateBase ? Math.max(unit[name] - rateBase.units[index][name], 0) / (state.t - rateBase.t) : null));
  rateBase = state;
}

function showFleet() {
  graph.show(state.units, state.links, chosen);
  const units = table([
    ["Unit", (unit) => unit.id, "text"],
    ["State", stateText, "text"],
    ...outputColumns(state.units, digits, 2),
    ["Optimum", (unit) => digits.fixed(unit.optimal_mw, 2)],
    ["Pmin", (unit) => digits.fixed(unit.pmin_mw, 1)],
    ["", gauge],
    ["Pmax", (unit) => digits.fixed(unit.pmax_mw, 1), "text"],
    ["Price", (unit) => fixed(unit.price, 4)],
    ["Late ticks", (unit) => fixed(unit.late_ticks, 0)],
    ["Sent/s", (unit, index) => fixed(rates[index][0], 0)],
    ["Received/s", (unit, index) => fixed(rates[index][1], 0)],
    ["Rejected", (unit) => fixed(unit.messages_rejected, 0)],
  ], state.units);
  chosen.forEach((index) => units.tBodies[0].rows[index].classList.add("chosen"));
  byId("units").replaceChildren(units);
}

const showPlots = () => state && plots.show({ ...state, ...kept }, state.events, true);

function show() {
  updateRates();
  byId("clock").textContent = `${fleet.ids.length} units · ${state.law === "distributed" ? "dac+L∂" : state.law} · ${fixed(state.t, 1, "s")}`;
  byId("tiles").replaceChildren(...stateTiles(state, digits));
  byId("remarks").replaceChildren(...state.remarks.map(banner("warn")));
  const numbered = state.events.map((event, index) => ({ ...event, number: index + 1 })).reverse();
  byId("events").replaceChildren(table([["#", (event) => String(event.number)], ...eventColumns(digits).slice(1, 5), ...frequencyColumns(state).slice(0, 1)], numbered));
  if (byId("load").value === "" && document.activeElement !== byId("load")) byId("load").value = digits.round(state.load_mw, 3);
  if (state.lines) byId("lines").querySelector(".scroll").replaceChildren(table(lineColumns(digits), state.lines));
  showFleet();
  showPlots();
}

// Lines come to bind while a fleet runs. Returns false if the rows so far must be fetched again.
function layOutPlots(gridPlots) {
  if (plotsShown === JSON.stringify(gridPlots)) return true;
  plotsShown = JSON.stringify(gridPlots);
  plots?.plots.forEach((plot) => plot.graph.destroy());
  byId("plots").replaceChildren();
  plots = new RunPlots(byId("plots"), fleet.plotted.map((index) => fleet.ids[index]), digits, fleet.has_plants, gridPlots);
  const hadNone = nextRow === 0;
  for (const kind in kept) kept[kind] = [];
  nextRow = 0;
  return hadNone;
}

async function poll() {
  try {
    const response = await fetch(`state?from=${nextRow}`, { signal: AbortSignal.timeout(2 * STALE_MS) });
    const fresh = await response.json();
    // Another coordinator may have another fleet.
    if (fresh.run !== fleet.run) return location.reload();
    if (fresh.units && !layOutPlots(fresh.grid_plots)) return;
    if (fresh.units && fresh.t !== state?.t) {
      state = fresh;
      for (const kind in kept) kept[kind] = kept[kind].concat(fresh[kind]).slice(-MOST_ROWS);
      nextRow = fresh.next_row;
      advancedAt = performance.now();
      show();
    }
  } catch (error) {
    if (!(error instanceof TypeError || error instanceof DOMException)) throw error;
  } finally {
    setTimeout(poll, POLL_MS * (fleet.ids.length > 60 ? 3 : 1));
  }
}

function showStaleness() {
  const age = performance.now() - advancedAt;
  const isStale = age > STALE_MS + 2000 * fleet.tick_s;
  byId("stale").hidden = !isStale;
  byId("stale").textContent = `No news for ${Math.round(age / 1000)} s, so this is stale. Trying to reconnect.`;
  document.querySelector("main").classList.toggle("stale", isStale);
}

document.title = `${fleet.title} – Merit`;
byId("title").textContent = fleet.title;
const graph = new FleetGraph(byId("graph"), fleet.ids, fleet.links, choose);
wireControls();
addEventListener("scrollend", showPlots);
choose();
poll();
setInterval(showStaleness, 500);
