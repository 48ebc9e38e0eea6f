// The plots of one run, zoomed together. view/json.hpp says what its four kinds of row hold.
"use strict";

class RunPlots {
  constructor(parent, ids, digits, hasPlants, gridPlots) {
    Object.assign(this, { parent, ids, digits, plots: [], stateCount: 0 });
    const count = ids.length;
    const optimum = { name: "optimum", style: REFERENCE };
    const gap = (title, yLabel, name, place) =>
      this.add({ title, yLabel, isLog: true, series: seriesOf([name]) }, "gaps", (row) => [row[place]]);
    this.addGridPlots(gridPlots);
    this.add({ title: `${hasPlants && gridPlots.length === 0 ? "Set-point" : "Output"} of each unit`, yLabel: "power (MW)", series: seriesOf(ids) },
      "rows", (row) => row.slice(6, 6 + count));
    this.add({ title: "Cost against the optimum", yLabel: "cost ($/h)", series: [...seriesOf(["cost"]), optimum] },
      "rows", (row) => row.slice(3, 5));
    this.add({ title: "Mismatch", yLabel: "mismatch (MW)", series: seriesOf(["generation − load"]) },
      "rows", (row) => [digits.round(row[2] - row[1], 5)]);
    this.add({ title: "Price at each unit", yLabel: "price ($/MWh)", series: [...seriesOf(ids), optimum] },
      "rows", (row) => [...row.slice(6 + count), row[5]]);
    gap("Distance from the optimum", "distance from the optimum (MW)", "worst unit", 1);
    gap("Cost gap", "cost gap ($/h)", "|cost − optimal cost|", 2);
    gap("Price consensus", "spread of prices ($/MWh)", "highest − lowest price", 3);
  }

  addGridPlots(gridPlots) {
    let next = 1;
    for (const { name, title, yLabel, lines } of gridPlots) {
      const [first, end] = [next, next += lines.length];
      const series = [...seriesOf(lines.filter((line) => !line.isReference).map((line) => line.name)),
        ...lines.filter((line) => line.isReference).map((line) => ({ name: line.name, style: REFERENCE }))];
      this.add({ title, yLabel, series }, "grid", (row) => row.slice(first, end));
      if (name === "frequency") this.frequency = this.plots.at(-1);
    }
  }

  add(spec, kind, pick) {
    const zoomCallback = (from, to) => this.plots.forEach((plot) => {
      const isWhole = from <= plot.rows[0][0] && to >= plot.rows.at(-1)[0];
      plot.graph.updateOptions({ dateWindow: isWhole ? null : [from, to] });
    });
    const plot = new Plot(this.parent, { ...spec, xLabel: "time (s)", extraDigits: Math.min(this.digits.extra, 4) },
      [[0, ...spec.series.map(() => 1)]], { zoomCallback });
    this.plots.push(Object.assign(plot, { kind, pick }));
    this.plots.forEach((one) => one.graph.resize());
  }

  // A law may begin to record a state at any time, so earlier rows can be shorter.
  addState(name, isOfDac) {
    const first = 1 + this.stateCount++ * this.ids.length;
    const label = (isOfDac && { p_mw: "P before clamping (MW)", z: "z (MW)", v: "v (MW per unit of time)" }[name]) || name;
    this.add({ title: `State ${name} at each unit`, yLabel: label, series: seriesOf(this.ids) },
      "states", (row) => this.ids.map((id, index) => row[first + index] ?? null));
  }

  // A live page draws only what is in view, since the agents may need the processor.
  show(run, events, isLive = false) {
    if (run.rows.length === 0) return;
    if (this.frequency && run.min_frequency_hz !== undefined) {
      this.frequency.spot = { x: run.nadir_s, y: run.min_frequency_hz, label: `nadir ${fixed(run.min_frequency_hz, 3, "Hz")}` };
    }
    const isOfDac = ["distributed", "centralized"].includes(run.law);
    run.state_names.slice(this.stateCount).forEach((name) => this.addState(name, isOfDac));
    for (const plot of this.plots) {
      const { top, bottom } = plot.area.getBoundingClientRect();
      if (isLive && plot.rows.length > 1 && (bottom < -200 || top > innerHeight + 200)) continue;
      plot.rows = run[plot.kind].map((row) => [row[0], ...plot.pick(row)]);
      plot.marks = events.map((event) => event.at);
      plot.graph.updateOptions({ file: plot.rows });
    }
  }
}
