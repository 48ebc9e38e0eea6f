// Draws what a plot shows as a vector figure, sized for a journal's column.
"use strict";

function roundTicks([low, high]) {
  const rough = (high - low) / 6;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough);
  const ticks = [];
  for (let i = Math.ceil(low / step); i * step <= high && ticks.length < 12; i++) {
    ticks.push(Number((i * step).toPrecision(12)));
  }
  return ticks;
}

function figureSvg({ xLabel, yLabel, series, rows, xRange, yRange, marks, xName, hasPoints }) {
  const [width, right, top, bottom, font] = [504, 494, 16, 256, 12];
  const left = Math.max(66, ...roundTicks(yRange).map((tick) => 24 + 7 * plain(tick, 12).length));
  const x = (value) => left + ((value - xRange[0]) / (xRange[1] - xRange[0])) * (right - left);
  const y = (value) => bottom - ((value - yRange[0]) / (yRange[1] - yRange[0])) * (bottom - top);
  const text = (content, at, attributes = {}) => svgElement("text", { x: at[0], y: at[1], ...attributes }, content);
  const line = (from, to, attributes) =>
    svgElement("line", { x1: from[0], y1: from[1], x2: to[0], y2: to[1], ...attributes });
  const stroke = (one) => ({ stroke: one.color, "stroke-width": 1.4, "stroke-dasharray": one.dashed ? "6 4" : null });
  const middle = { "text-anchor": "middle" };
  const parts = [];

  for (const tick of xName ? rows.map((row) => row[0]) : roundTicks(xRange)) {
    parts.push(line([x(tick), bottom], [x(tick), bottom + 4], { stroke: "#000" }),
      text(xName ? xName(tick) : plain(tick, 12), [x(tick), bottom + 17], middle));
  }
  for (const tick of roundTicks(yRange)) {
    parts.push(line([left, y(tick)], [right, y(tick)], { stroke: "#e3e3e3" }),
      text(plain(tick, 12), [left - 5, y(tick) + 4], { "text-anchor": "end" }));
  }
  marks.forEach((at, index) => {
    if (at < xRange[0] || at > xRange[1]) return;
    parts.push(line([x(at), top], [x(at), bottom], { stroke: "#777", "stroke-dasharray": "2 3" }));
    if (at !== marks[index - 1]) parts.push(text(String(index + 1), [x(at), top - 4], middle));
  });

  const curves = svgElement("g", { "clip-path": "url(#frame)", fill: "none" });
  let key = [left, bottom + 54];
  series.forEach((one, index) => {
    let path = "";
    let pen = "M";
    for (const row of rows) {
      const value = row[index + 1];
      if (value !== null) path += `${pen}${x(row[0]).toFixed(2)} ${y(value).toFixed(2)}`;
      if (value !== null && hasPoints) {
        curves.append(svgElement("circle", { cx: x(row[0]), cy: y(value), r: 3, fill: one.color }));
      }
      pen = value === null ? "M" : "L";
    }
    curves.append(svgElement("path", { d: path, ...stroke(one) }));
    if (one.unlisted) return;
    const needed = 32 + 0.6 * font * one.name.length;
    if (key[0] + needed > width && key[0] > left) key = [left, key[1] + 16];
    parts.push(line([key[0], key[1] - 4], [key[0] + 18, key[1] - 4], stroke(one)), text(one.name, [key[0] + 22, key[1]]));
    key[0] += needed;
  });

  const frame = { x: left, y: top, width: right - left, height: bottom - top };
  const height = key[1] + 8;
  const svg = svgElement("svg",
    { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": "Helvetica, Arial, sans-serif", "font-size": font },
    svgElement("clipPath", { id: "frame" }, svgElement("rect", frame)),
    svgElement("rect", { width, height, fill: "#fff" }), ...parts, curves,
    svgElement("rect", { ...frame, fill: "none", stroke: "#000" }),
    text(xLabel, [(left + right) / 2, bottom + 34], middle),
    text(yLabel, [0, 0], { ...middle, transform: `translate(13 ${(top + bottom) / 2}) rotate(-90)` }));
  return { text: new XMLSerializer().serializeToString(svg), width, height };
}

function saveFigure(name, figure, asPng) {
  const blob = new Blob([figure.text], { type: "image/svg+xml" });
  if (!asPng) return download(`${name}.svg`, blob);
  const scale = 4;
  const image = new Image();
  image.onload = () => {
    const canvas = element("canvas", { width: scale * figure.width, height: scale * figure.height });
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    canvas.toBlob((png) => download(`${name}.png`, png));
    URL.revokeObjectURL(image.src);
  };
  image.src = URL.createObjectURL(blob);
}
