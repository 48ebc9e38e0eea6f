// Zoomable plots. dygraphs writes labels as markup, so it is given only text of ours.
"use strict";

const COLORS = ["#1f5fbf", "#e07b00", "#1b9552", "#c92f3c", "#7d4fc2", "#8c564b", "#d1479f", "#59636f",
  "#98981a", "#0f9fb3", "#123a75", "#9c4a00", "#6fbf73", "#f08a8f", "#b39ddb"];
const colorOf = (index) => COLORS[index % COLORS.length];
const axisNumber = (value) => plain(value);

class Plot {
  // `spec` has title, xLabel, yLabel and series: [{name, color, dashed, unlisted}]. Its
  // extraDigits widen the y axis.
  constructor(parent, spec, rows, options = {}) {
    this.spec = spec;
    this.rows = rows;
    this.marks = [];
    const area = element("div", { class: "plot" });
    const readout = element("div", { class: "readout faint" });
    const name = spec.title.toLowerCase().replace(/[^a-z0-9]+/g, "-");
    const save = (label, asPng) => element("button",
      { title: `Save this view as ${label}`, click: () => saveFigure(name, this.figure(), asPng) }, label);
    const key = spec.series.filter((one) => !one.unlisted).map((one) => element("span", {},
      element("i", { style: `border-color:${one.color};border-top-style:${one.dashed ? "dotted" : "solid"}` }), one.name));
    parent.append(element("section", { class: "card" },
      element("header", {}, element("h2", {}, spec.title), save("SVG", false), save("PNG", true)),
      area, element("div", { class: "key" }, ...key), readout));

    const labels = spec.series.map((one, index) => `s${index}`);
    const asMarkup = (text) => element("span", {}, text).innerHTML;
    const xAxis = { axisLabelFormatter: axisNumber, drawGrid: false };
    if (spec.xName) xAxis.ticker = () => rows.map((row) => ({ v: row[0], label: asMarkup(spec.xName(row[0])) }));
    this.graph = new Dygraph(area, rows, {
      labels: ["x", ...labels],
      colors: spec.series.map((one) => one.color),
      series: Object.fromEntries(labels.map((label, index) =>
        [label, { strokePattern: spec.series[index].dashed ? [6, 4] : null }])),
      xlabel: asMarkup(spec.xLabel),
      ylabel: asMarkup(spec.yLabel),
      legend: "never",
      strokeWidth: 1.6,
      gridLineColor: "#dde2e9",
      axisLineColor: "#9aa3b0",
      yRangePad: 12,
      rightGap: 12,
      drawPoints: Boolean(spec.hasPoints),
      pointSize: 3,
      axes: { x: xAxis, y: { axisLabelFormatter: axisNumber, axisLabelWidth: 76 + 7 * (spec.extraDigits ?? 0) } },
      highlightSeriesOpts: { strokeWidth: 2.6 },
      highlightSeriesBackgroundAlpha: 1,
      highlightCallback: (event, x, points, row, label) => {
        const point = points.find((one) => one.name === label);
        const at = spec.xName ? spec.xName(x) : axisNumber(x);
        if (!point || point.yval === null) return;
        readout.textContent = `${spec.series[labels.indexOf(label)].name}: ${plain(point.yval, 15)} at ${at}`;
      },
      unhighlightCallback: () => readout.replaceChildren(),
      underlayCallback: (context, frame, graph) => this.drawMarks(context, frame, graph),
      ...options,
    });
  }

  drawMarks(context, frame, graph) {
    context.save();
    context.strokeStyle = context.fillStyle = "#5d6878";
    context.font = "12px sans-serif";
    context.setLineDash([2, 3]);
    let free = -Infinity;
    this.marks.forEach((at, index) => {
      const x = graph.toDomXCoord(at);
      context.beginPath();
      context.moveTo(x, frame.y);
      context.lineTo(x, frame.y + frame.h);
      context.stroke();
      if (x < free) return;
      context.fillText(String(index + 1), x + 3, frame.y + 11);
      free = x + 18;
    });
    context.restore();
  }

  figure() {
    return figureSvg({ ...this.spec, rows: this.rows, marks: this.marks,
      xRange: this.graph.xAxisRange(), yRange: this.graph.yAxisRange() });
  }
}

// The four plots of a run, zoomed together. A row is t, load, generation, cost, optimal cost,
// price, then each unit's output, then each unit's price.
class RunPlots {
  constructor(parent, ids, digits, hasPlants) {
    const count = ids.length;
    const units = (unlisted) => ids.map((id, index) => ({ name: id, color: colorOf(index), unlisted }));
    const optimum = { name: "optimum", color: "#000", dashed: true };
    const kinds = [
      [`${hasPlants ? "Set-point" : "Output"} of each unit`, "MW", units(count > 36), (row) => row.slice(6, 6 + count)],
      ["Cost against the optimum", "$/h", [{ name: "cost", color: COLORS[0] }, optimum], (row) => row.slice(3, 5)],
      ["Mismatch", "MW", [{ name: "generation − load", color: COLORS[3] }], (row) => [digits.round(row[2] - row[1], 5)]],
      ["Price at each unit", "$/MWh", [...units(true), optimum], (row) => [...row.slice(6 + count), row[5]]],
    ];
    const zoomCallback = (from, to) => this.plots.forEach((plot) => {
      const isWhole = from <= plot.rows[0][0] && to >= plot.rows.at(-1)[0];
      plot.graph.updateOptions({ dateWindow: isWhole ? null : [from, to] });
    });
    this.pickers = kinds.map((kind) => kind[3]);
    this.plots = kinds.map(([title, yLabel, series]) =>
      new Plot(parent, { title, xLabel: "time (s)", yLabel, series, extraDigits: Math.min(digits.extra, 4) },
        [[0, ...series.map(() => 0)]], { zoomCallback }));
    this.plots.forEach((plot) => plot.graph.resize());
  }

  show(rows, events) {
    if (rows.length === 0) return;
    this.plots.forEach((plot, index) => {
      plot.rows = rows.map((row) => [row[0], ...this.pickers[index](row)]);
      plot.marks = events.map((event) => event.at);
      plot.graph.updateOptions({ file: plot.rows });
    });
  }
}
