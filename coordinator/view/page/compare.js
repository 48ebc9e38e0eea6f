"use strict";

const data = JSON.parse(byId("data").textContent);
const [titles, ...standings] = data.table;

document.title = `${data.title} – Merit comparison`;
byId("title").textContent = data.title;
byId("setup").textContent = `${standings.length} laws, simulated ${data.runs > 1 ? `${data.runs} times` : "once"} each under the same faults`;
byId("troubles").append(...data.troubles.map((text) => element("p", { class: "banner warn" }, text)));
byId("table").append(table(titles.map((title, i) => [title, (row) => row[i], i === 0 ? "text" : null]), standings));
byId("method").textContent =
  `Ticks count from the last event, or the start, until every unit stays within ${plain(data.tolerance_mw)} MW of its ` +
  "optimum. In that time the agents sent those messages and bytes, and the law put those numbers into them. " +
  "Recovery is until cost and balance stay within 0.01%. Errors are of the worst unit." + data.pooling;
byId("origins").hidden = data.remarks.length === 0;
byId("remarks").append(table([["law", (row) => row[0], "text"], ["its step or gains", (row) => row[1], "text wide"]], data.remarks));
byId("first").textContent = `The run with ${data.first_run}, until the last law that settles has done so. ` +
  "Drag to zoom, double-click to zoom out. Dotted lines are events.";
byId("all").hidden = data.spreads.length === 0;
showFigures(byId("plots"), data.overlaid);
showFigures(byId("spreads"), data.spreads);
