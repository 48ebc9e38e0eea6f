// Draws what a plot shows, as zoomed, in the manner of view/svg_figure.cpp. Lengths are in points.
"use strict";

const STYLES = JSON.parse(byId("styles").textContent);
const REFERENCE = { color: "#000", dashes: "2.5 2", marker: "" };
const CROWD = { color: "#59636f", dashes: "", marker: "" };

// Each tick is [value, label, exponent].
function roundTicks([low, high], count) {
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough);
  const ticks = [];
  for (let i = Math.ceil(low / step); i * step <= high && ticks.length < 12; i++) {
    ticks.push([i * step, plain(i * step, 12).replace("-", "−"), ""]);
  }
  return ticks;
}

function decadeTicks([low, high]) {
  const [first, last] = [Math.ceil(Math.log10(low)), Math.floor(Math.log10(high))];
  if (last <= first) return roundTicks([low, high], 6);
  const stride = 1 + Math.floor((last - first) / 7);
  return Array.from({ length: last - first + 1 }, (_, i) => first + i).filter((power) => power % stride === 0)
    .map((power) => [10 ** power, "10", String(power).replace("-", "−")]);
}

const stroked = (d, style) =>
  svgElement("path", { d, fill: "none", stroke: style.color, "stroke-width": 0.9, "stroke-dasharray": style.dashes || null });
const marker = (x, y, style) => svgElement("path", {
  d: style.marker, transform: `translate(${x.toFixed(2)} ${y.toFixed(2)})`,
  fill: style.isFilled ? style.color : "#fff", stroke: style.color, "stroke-width": 0.6,
});

// Of a crowd of units, only the first has an entry, which stands for them all.
function legendOf(series) {
  const crowd = series.filter((one) => one.isCrowd).length;
  return series.flatMap((one, index) => (!one.isCrowd ? [one] : index === 0 ? [{ name: `each of the ${crowd} shown`, style: CROWD }] : []));
}

// A cell of a row is a value, or [low, value, high].
function curveParts(rows, index, count, style, { x, y, hasPoints, isJoined }) {
  const parts = [];
  const points = [];
  let [path, whiskers, pen] = ["", "", "M"];
  for (const row of rows) {
    const cell = row[index + 1];
    const [low, value, high] = Array.isArray(cell) ? cell : [cell, cell, cell];
    if (value !== null) {
      points.push([x(row[0]), y(value)]);
      path += `${pen}${x(row[0]).toFixed(2)} ${y(value).toFixed(2)}`;
      if (low < high) whiskers += `M${x(row[0]) - 1.5} ${y(low)}h3m-1.5 0V${y(high)}m-1.5 0h3`;
    }
    pen = value === null || !isJoined ? "M" : "L";
  }
  if (whiskers) parts.push(stroked(whiskers, { color: style.color }));
  parts.push(stroked(path, style));
  if (!style.marker || points.length === 0) return parts;
  const spaced = [0, 1, 2, 3].map((nth) => points[Math.floor(((nth + (index + 1) / (count + 1)) * points.length) / 4)]);
  return [...parts, ...(hasPoints && points.length <= 30 ? points : spaced).map((point) => marker(...point, style))];
}

function figureSvg({ xLabel, yLabel, isLog, series, rows, xRange, yRange, marks, xName, hasPoints }) {
  const [width, right, top, bottom, font] = [252, 240, 7, 148, 8];
  const widthOf = (text) => 0.63 * font * (text.length + 0.5 * (text.match(/[mw]/gi)?.length ?? 0));
  const short = (text, most) => (text.length > most ? `${text.slice(0, most / 2)}…${text.slice(1 - most / 2)}` : text);
  const yTicks = isLog ? decadeTicks(yRange) : roundTicks(yRange, 6);
  const left = Math.max(30, ...yTicks.map(([, label, exponent]) => 17 + widthOf(label) + 0.75 * widthOf(exponent)));
  const scaled = isLog ? Math.log : (value) => value;
  const x = (value) => left + ((value - xRange[0]) / (xRange[1] - xRange[0])) * (right - left);
  const y = (value) => bottom - ((scaled(value) - scaled(yRange[0])) / (scaled(yRange[1]) - scaled(yRange[0]))) * (bottom - top);
  const text = (at, anchor, degrees, ...content) =>
    svgElement("text", { transform: `translate(${at}) rotate(${degrees})`, "text-anchor": anchor }, ...content);
  const thin = (d, stroke, dashes) => svgElement("path", { d, stroke, "stroke-width": 0.5, "stroke-dasharray": dashes });
  const parts = [];

  for (const [value, label, exponent] of yTicks) {
    const raised = exponent ? [svgElement("tspan", { dy: -3, "font-size": 6.5 }, exponent)] : [];
    parts.push(thin(`M${left} ${y(value)}H${right}`, "#ddd"), text([left - 3, y(value) + 2.8], "end", 0, label, ...raised));
  }
  const isShown = (value) => value >= xRange[0] && value <= xRange[1];
  const xTicks = xName ? rows.map((row) => [row[0], xName(row[0])]).filter(([value]) => isShown(value)) : roundTicks(xRange, 6);
  const isTilted = xTicks.some(([, label]) => widthOf(label) > (right - left) / xTicks.length);
  for (const [value, label] of xTicks) {
    parts.push(thin(`M${x(value)} ${bottom}v2.5`, "#000"),
      text([x(value), bottom + 10.5], isTilted ? "end" : "middle", isTilted ? -45 : 0, isTilted ? short(label, 22) : label));
  }
  parts.push(...marks.filter(isShown).map((at) => thin(`M${x(at)} ${top}V${bottom}`, "#888", "1 2")));
  let height = bottom + (isTilted ? 88 : 21);
  parts.push(text([(left + right) / 2, height], "middle", 0, xLabel), text([9, (top + bottom) / 2], "middle", -90, short(yLabel, 36)));

  const shown = rows.filter((row, i) => (rows[i + 1] ?? row)[0] >= xRange[0] && (rows[i - 1] ?? row)[0] <= xRange[1]);
  const curves = series.flatMap((one, index) =>
    curveParts(shown, index, series.length, one.isCrowd ? CROWD : one.style, { x, y, hasPoints, isJoined: !xName }));
  let at = width;
  height += 2;
  for (const { name, style } of legendOf(series)) {
    const needed = 22 + Math.max(widthOf(short(name, 42)), widthOf("00"));
    if (at + needed > width) [at, height] = [8, height + 10.5];
    parts.push(stroked(`M${at} ${height - 2.8}h19`, style), text([at + 22, height], "start", 0, short(name, 42)));
    if (style.marker) parts.push(marker(at + 9.5, height - 2.8, style));
    at += needed + 6;
  }

  const frame = { x: left, y: top, width: right - left, height: bottom - top };
  height = Math.ceil(height + 5);
  const svg = svgElement("svg", {
    width: `${width}pt`, height: `${height}pt`, viewBox: `0 0 ${width} ${height}`,
    "font-family": "Helvetica, Arial, sans-serif", "font-size": font, "stroke-linejoin": "round",
  },
  svgElement("clipPath", { id: "frame" }, svgElement("rect", frame)),
  svgElement("rect", { width, height, fill: "#fff" }), ...parts, svgElement("g", { "clip-path": "url(#frame)" }, ...curves),
  svgElement("rect", { ...frame, fill: "none", stroke: "#000", "stroke-width": 0.6 }));
  return { text: new XMLSerializer().serializeToString(svg), width, height };
}

function saveFigure(name, figure, asPng) {
  const blob = new Blob([figure.text], { type: "image/svg+xml" });
  if (!asPng) return download(`${name}.svg`, blob);
  // 600 dots an inch.
  const scale = 600 / 72;
  const image = new Image();
  image.onload = () => {
    const canvas = element("canvas", { width: scale * figure.width, height: scale * figure.height });
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    canvas.toBlob((png) => download(`${name}.png`, png));
    URL.revokeObjectURL(image.src);
  };
  image.src = URL.createObjectURL(blob);
}
