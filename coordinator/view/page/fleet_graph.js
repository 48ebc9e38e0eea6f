// The units on a circle, with their links. It is built once; updates only change classes.
"use strict";

class FleetGraph {
  constructor(svg, ids, links, onClick) {
    const radius = 165;
    const size = Math.min(15, (2.6 * radius) / ids.length);
    const toward = (index) => {
      const angle = (2 * Math.PI * index) / ids.length;
      return [Math.sin(angle), -Math.cos(angle)];
    };
    const at = (index, distance = radius) => toward(index).map((part) => part * distance);
    const pairs = new Set(links.map(([from, to]) => `${from} ${to}`));

    svg.append(svgElement("marker", { id: "arrow", viewBox: "0 0 8 8", refX: 8, refY: 4, markerWidth: 7, markerHeight: 7, orient: "auto" },
      svgElement("path", { d: "M0 0L8 4L0 8z", fill: "#5d6878" })));
    // Each direction is its own line, a little to the right of the middle.
    this.lines = links.map(([from, to]) => {
      const [start, end] = [at(from), at(to)];
      const length = Math.hypot(end[0] - start[0], end[1] - start[1]);
      const [dx, dy] = [(end[0] - start[0]) / length, (end[1] - start[1]) / length];
      const isTwoWay = pairs.has(`${to} ${from}`);
      const side = isTwoWay ? size / 14 : 0;
      return svgElement("line", {
        x1: start[0] + size * dx - side * dy, y1: start[1] + size * dy + side * dx,
        x2: end[0] - size * dx - side * dy, y2: end[1] - size * dy + side * dx,
        "stroke-width": Math.max(size / 13, 0.25), "marker-end": isTwoWay ? null : "url(#arrow)",
      });
    });
    this.size = size;
    this.nodes = ids.map((id, index) => {
      const [x, y] = at(index);
      const [across, down] = toward(index);
      const anchor = Math.abs(across) < 0.1 ? "middle" : across > 0 ? "start" : "end";
      const label = ids.length > 60 ? "" : id.length > 14 ? `${id.slice(0, 13)}…` : id;
      return svgElement("g", { transform: `translate(${x} ${y})`, click: () => onClick(index) },
        svgElement("title", {}, id),
        svgElement("circle", { class: "ring", r: size, style: size < 6 ? "stroke-width:0.8" : null }),
        svgElement("circle", { class: "fill", r: 0 }),
        svgElement("text", { x: across * (size + 7), y: down * (size + 11), "text-anchor": anchor, "font-size": ids.length > 30 ? 9 : 13 }, label));
    });
    svg.append(...this.lines, ...this.nodes);
  }

  // `linkStates` has a letter for each link.
  show(units, linkStates, chosen) {
    const classes = { u: "", f: "faulty", d: "down", i: "idle" };
    const setClass = (node, name) => node.getAttribute("class") === name || node.setAttribute("class", name);
    this.lines.forEach((line, index) => setClass(line, classes[linkStates[index]]));
    this.nodes.forEach((node, index) => {
      const { state, plant_condition: condition = "ok" } = units[index];
      setClass(node, (state === "active" && condition !== "ok" ? "faulty" : state) + (chosen.has(index) ? " chosen" : ""));
      node.querySelector(".fill").setAttribute("r", 0.85 * this.size * Math.sqrt(shareOfRange(units[index])));
    });
  }
}
