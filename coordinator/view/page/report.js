"use strict";

const data = JSON.parse(byId("data").textContent);
const summary = data.summary;
const digits = new Digits(summary.tolerance_mw);
const tolerance = `${plain(summary.tolerance_mw)} MW`;
const bodyOf = (id) => byId(id).querySelector(".scroll");

function showHeading() {
  document.title = `${summary.title} – Merit`;
  byId("title").textContent = summary.title;
  byId("setup").textContent = [
    `${summary.units.length} units, ${data.links} one-way links`,
    `${data.law} ${summary.real_time ? "on real processes" : `simulated with seed ${summary.seed}`}`,
    `${brief(summary.duration_s)} s in ticks of ${brief(1000 * summary.tick_s)} ms`,
    ...(summary.messages_sent === null ? [] : [`${fixed(summary.messages_sent, 0)} messages, ${brief(summary.bytes_sent / 1e6)} MB`]),
    ...(data.gains ? [`gains ${data.gains}`] : []),
  ].join(" · ");
  byId("remarks").append(...summary.failures.map(summary.ending === "law_failed" ? (text) => element("p", { class: "banner bad" }, text) : banner("bad")), ...data.remarks.map(banner("warn")));

  const ticks = summary.ticks_to_optimum;
  const since = summary.events.length > 0 ? "the last event" : "the start";
  byId("tiles").append(...stateTiles(summary, digits), ticks === null
    ? tile("Mean |mismatch|", digits.fixed(summary.mean_abs_mismatch_mw, 3, "MW"), "the optimum was not held")
    : tile(`Within ${tolerance} after`, `${fixed(ticks, 0)} ticks`, `${brief(ticks * summary.tick_s)} s from ${since}`));
}

function hasPlants() {
  return summary.units.some((unit) => unit.plant);
}

function showTables() {
  byId("events").hidden = summary.events.length === 0;
  bodyOf("events").append(table([...eventColumns(digits), ...frequencyColumns(summary)], summary.events));
  if (hasPlants()) {
    byId("events").querySelector("p").append(" That is of the set-points, with every measured output within its plant's tolerance.");
  }
  byId("lines").hidden = !summary.lines?.length;
  bodyOf("lines").append(table(lineColumns(digits), summary.lines ?? []));
  bodyOf("dispatch").append(table([
    ["Unit", (unit) => unit.id, "text"],
    ["State", stateText, "text"],
    ...outputColumns(summary.units, digits, 3),
    ["Optimum (MW)", (unit) => digits.fixed(unit.optimal_mw, 3)],
    ["Pmin", (unit) => digits.fixed(unit.pmin_mw, 1)],
    ["", gauge],
    ["Pmax", (unit) => digits.fixed(unit.pmax_mw, 1), "text"],
    ["Price ($/MWh)", (unit) => fixed(unit.price, 4)],
    ...(summary.real_time ? [["Late ticks", (unit) => `${unit.late_ticks} of ${unit.ticks}`]] : []),
  ], summary.units));
}

function showBounds(bounds) {
  byId("bounds").hidden = !bounds;
  if (!bounds) return;
  const rows = bounds.recoveries.map((recovery) => [
    "Proposition 5.6",
    `time until within ${tolerance}, from ${digits.fixed(recovery.mismatch_mw, 1, "MW")} ` +
      (recovery.event === null ? "at the start" : `when ${summary.events[recovery.event].description}`),
    fixed(recovery.bound_s, 2, "s"),
    recovery.seen_s === null ? "not reached" : fixed(recovery.seen_s, 2, "s"),
  ]);
  const tracking = bounds.tracking;
  if (tracking) {
    rows.push(["Proposition 5.5",
      `lasting mismatch, with d₁ = ${brief(tracking.d1)} MW/s and d₂ = ${brief(tracking.d2)} MW/s²`,
      digits.fixed(tracking.bound_mw, 2, "MW"), digits.fixed(tracking.seen_mw, 2, "MW")]);
  } else {
    rows.push(["Proposition 5.5", "lasting mismatch under a constant load", "0 MW",
      digits.fixed(Math.abs(summary.mismatch_mw + summary.shortfall_mw), 3, "MW")]);
  }
  const columns = ["", "Quantity", "Bound", "Seen"];
  bodyOf("bounds").append(table(columns.map((title, i) => [title, (row) => row[i], i < 2 ? "text" : null]), rows));
  byId("bounds").querySelector("p").textContent =
    `c₁ = ${brief(bounds.c1)} and c₂ = ${brief(bounds.c2_per_s)} per second, by Lemma 5.4. The bounds assume ` +
    "continuous time, a balanced graph and perfect links; with steps as long as auto gains take, a run can exceed them.";
}

showHeading();
showTables();
showBounds(data.bounds);
const plots = new RunPlots(byId("plots"), data.plotted.map((unit) => summary.units[unit].id), digits, hasPlants(), data.grid_plots);
plots.show({ ...summary, ...data, law: summary.law }, summary.events);
if (data.plotted.length < summary.units.length) {
  byId("hint").append(` The plots show the ${data.plotted.length} units with the widest ranges; trace.csv and states.csv have all.`);
}
