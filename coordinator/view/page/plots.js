// Zoomable plots. dygraphs writes labels as markup, so it is given only text of ours.
"use strict";

const axisNumber = (value) => plain(value);
const logNumber = (value) => (value >= 0.001 && value < 1e6 ? plain(value, 3) : Number(value.toPrecision(3)).toExponential());

// A series for each name. One alone needs no marker to tell it by.
const seriesOf = (names, hasPoints) => names.map((name, index) => ({
  name,
  style: names.length === 1 && !hasPoints ? { ...STYLES[0], marker: "" } : STYLES[index % STYLES.length],
  isCrowd: names.length > STYLES.length,
}));

class Plot {
  // `spec` has title, xLabel, yLabel, isLog and series: [{name, style, isCrowd}]. Its extraDigits
  // widen the y axis.
  constructor(parent, spec, rows, options = {}) {
    this.spec = spec;
    this.rows = rows;
    this.marks = [];
    const area = element("div", { class: "plot" });
    const readout = element("div", { class: "readout faint" });
    const name = spec.title.toLowerCase().replace(/[^a-z0-9]+/g, "-").replace(/^-|-$/g, "");
    const save = (label, asPng) => element("button",
      { title: `Save this view as ${label}`, click: () => saveFigure(name, this.figure(), asPng) }, label);
    // On a screen, colour tells many curves apart better than dashes do.
    const dashesOf = (one) => (spec.series.length > 6 && one.style !== REFERENCE ? "" : one.style.dashes);
    const key = (spec.series.length > 36 ? legendOf(spec.series) : spec.series).map((one) => element("span", {},
      svgElement("svg", { width: 24, height: 8, viewBox: "0 -2 12 4" }, stroked("M0 0h12", { ...one.style, dashes: dashesOf(one) })),
      one.name));
    parent.append(element("section", { class: "card" },
      element("header", {}, element("h2", {}, spec.title), save("SVG", false), save("PNG", true)),
      area, element("div", { class: "key" }, ...key), readout));

    const labels = spec.series.map((one, index) => `s${index}`);
    const asMarkup = (text) => element("span", {}, text).innerHTML;
    const xAxis = { axisLabelFormatter: axisNumber, drawGrid: false };
    if (spec.xName) xAxis.ticker = () => rows.map((row) => ({ v: row[0], label: asMarkup(spec.xName(row[0])) }));
    const yAxis = { axisLabelFormatter: axisNumber, axisLabelWidth: 76 + 7 * (spec.extraDigits ?? 0) };
    if (spec.isLog) {
      yAxis.logscale = true;
      yAxis.ticker = (low, high) => decadeTicks([low, high]).map(([v]) => ({ v, label: logNumber(v) }));
    }
    this.graph = new Dygraph(area, rows, {
      labels: ["x", ...labels],
      colors: spec.series.map((one) => one.style.color),
      series: Object.fromEntries(labels.map((label, index) =>
        [label, { strokePattern: dashesOf(spec.series[index]).match(/[\d.]+/g)?.map((length) => 2 * length) ?? null }])),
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
      axes: { x: xAxis, y: yAxis },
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
    this.area = area;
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
    if (this.spot) {
      const [x, y] = graph.toDomCoords(this.spot.x, this.spot.y);
      const isOnRight = x > frame.x + frame.w / 2;
      context.textAlign = isOnRight ? "right" : "left";
      context.fill(new Path2D(`M${x} ${y - 5}l5 5l-5 5l-5 -5z`));
      context.fillText(this.spot.label, x + (isOnRight ? -14 : 14), y + 5);
    }
    context.restore();
  }

  figure() {
    return figureSvg({ ...this.spec, rows: this.rows, marks: this.marks,
      xRange: this.graph.xAxisRange(), yRange: this.graph.yAxisRange() });
  }
}

// Replaces what `parent` holds with plots of the figures of view/figure.hpp.
function showFigures(parent, figures) {
  parent.replaceChildren();
  const plots = figures.map((figure) => {
    const { curves, hasPoints, xNames } = figure;
    const cell = (curve, i) => (hasPoints ? [curve.low[i], curve.y[i], curve.high[i]] : curve.y[i]);
    const rows = figure.x.map((x, i) => [x, ...curves.map((curve) => cell(curve, i))]);
    const xName = xNames.length > 0 ? (x) => xNames[x] : null;
    const options = hasPoints ? { customBars: true, includeZero: figure.showsZero, xRangePad: xName ? 70 : 10, drawPoints: rows.length <= 30 } : {};
    // Names have no order, so nothing joins them, and their ranges are whiskers.
    if (xName) Object.assign(options, { plotter: [drawWhiskers], xAxisHeight: 36 });
    const plot = new Plot(parent, { ...figure, xName, series: seriesOf(curves.map((curve) => curve.name), hasPoints) }, rows, options);
    plot.marks = figure.marks;
    return plot;
  });
  plots.forEach((plot) => {
    plot.graph.resize();
    plot.graph.updateOptions({});
  });
}

function drawWhiskers({ drawingContext: context, points, plotArea, color, seriesIndex, seriesCount }) {
  context.strokeStyle = context.fillStyle = color;
  for (const point of points.filter((one) => one.yval !== null)) {
    const x = point.canvasx + 8 * (seriesIndex - (seriesCount - 1) / 2);
    const [top, bottom] = [point.y_top, point.y_bottom].map((share) => plotArea.y + plotArea.h * share);
    context.stroke(new Path2D(`M${x - 4} ${top}h8m-4 0V${bottom}m-4 0h8`));
    context.fillRect(x - 3, point.canvasy - 3, 6, 6);
  }
}
