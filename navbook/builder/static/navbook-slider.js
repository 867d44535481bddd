// Put a moving drawing in place of each still made by navbook.slider. The formulas come from SymPy.
"use strict";
(() => {
  const SAMPLES = 240;
  const ROUNDING = 1e-10; // the values in a row have twelve digits
  const MARGIN = { left: 58, right: 14, top: 10, bottom: 46 };
  const COLOURS = ["var(--book-blue)", "var(--book-orange)", "var(--book-green)", "#cc79a7", "#c8a000", "#56b4e9"];

  function svg(tag, attributes = {}, ...children) {
    const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.append(...children);
    return element;
  }

  function html(tag, properties = {}, ...children) {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  }

  // A label is only ever text. An underscore starts a subscript.
  const lettering = (label, subscript = (text) => html("sub", {}, text)) =>
    label.split(/_([A-Za-z0-9+−]+)/).map((part, index) => (index % 2 ? subscript(part) : part));
  const lowered = (text) => svg("tspan", { "baseline-shift": "sub", "font-size": "75%" }, text);
  const signed = (text) => String(text).replace("-", "−");
  const figures = (value) =>
    Number.isFinite(value) ? signed(Math.abs(value) < 1000 ? value.toPrecision(3) : Math.round(value)) : "none";

  function ticks(low, high, most) {
    const rough = Math.abs(high - low) / most;
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
    const marks = [];
    for (let n = Math.ceil(Math.min(low, high) / step - 1e-9); n * step <= Math.max(low, high) + step * 1e-9; n++) {
      marks.push(Number((n * step).toPrecision(10)));
    }
    return marks;
  }

  function paint([kind, , index, dashed]) {
    const colour = index === null ? "var(--pst-color-text-muted)" : COLOURS[index % COLOURS.length];
    if (kind === "area") return { style: `fill: ${colour}; opacity: var(--shade, 0.28)` };
    const width = { curve: 2.4, point: 11 }[kind] ?? 1.5;
    const ends = dashed ? "stroke-dasharray: 7 4" : "stroke-linecap: round";
    return { style: `fill: none; stroke: ${colour}; stroke-width: ${width}; stroke-linejoin: round; ${ends}` };
  }

  // A path through the points, lifted wherever a formula is undefined.
  function trace(points) {
    let down = false;
    return points.map((point) => {
      const command = down ? "L" : "M";
      down = point.every(Number.isFinite);
      return down ? command + point.map((x) => Math.max(-1e5, Math.min(x, 1e5)).toFixed(1)) : "";
    }).join("");
  }

  function outline(kind, samples, across, up) {
    const [first, second] = samples[0];
    if (kind === "point") return trace([[across(first), up(second)], [across(first), up(second)]]);
    if (kind === "level") return trace([[0, up(first)], [4000, up(first)]]);
    if (kind === "upright") return trace([[across(first), 0], [across(first), 4000]]);
    const edge = (rows, column) => rows.map((row) => [across(row[0]), up(row[column])]);
    if (kind === "curve") return trace(edge(samples, 1));
    const defined = samples.filter((row) => row.every(Number.isFinite));
    return trace([...edge(defined, 1), ...edge(defined, 2).reverse()]);
  }

  function drawing(data, samples, width) {
    const height = Math.min(Math.max(width * 0.58, 270), 370);
    const [left, right, top, bottom] = [MARGIN.left, width - MARGIN.right, MARGIN.top, height - MARGIN.bottom];
    const scale = ([, low, high], from, to) => (value) => from + ((value - low) / (high - low)) * (to - from);
    const [across, up] = [scale(data.x, left, right), scale(data.y, bottom, top)];
    const line = (d) => svg("path", { d, fill: "none", stroke: "currentColor" });
    const text = (x, y, anchor, label, more) =>
      svg("text", { x, y, "text-anchor": anchor, ...more }, ...lettering(label, lowered));
    const frame = { x: left, y: top, width: right - left, height: bottom - top };
    const inside = ([, low, high], value) => (value - low) * (value - high) <= 0;
    const paths = data.shapes.map((shape, index) => {
      const [kind, own] = [shape[0], samples.map((row) => row[index])];
      const path = svg("path", { class: `slider-${kind}`, d: outline(kind, own, across, up), ...paint(shape) });
      // A dot on an axis is drawn whole.
      const isWhole = kind === "point" && inside(data.x, own[0][0]) && inside(data.y, own[0][1]);
      if (!isWhole) path.setAttribute("clip-path", `url(#${data.figure}-frame)`);
      return path;
    });
    return svg(
      "svg", { viewBox: `0 0 ${width} ${height}` },
      svg("clipPath", { id: `${data.figure}-frame` }, svg("rect", frame)),
      line(`M${left},${top}V${bottom}H${right}`),
      ...ticks(data.x[1], data.x[2], width < 450 ? 6 : 8).flatMap((value) =>
        [line(`M${across(value)},${bottom}v5`), text(across(value), bottom + 20, "middle", signed(value))]),
      ...ticks(data.y[1], data.y[2], 7).flatMap((value) =>
        [line(`M${left},${up(value)}h-5`), text(left - 8, up(value) + 5, "end", signed(value))]),
      text((left + right) / 2, height - 6, "middle", data.x[0]),
      text(-(top + bottom) / 2, 13, "middle", data.y[0], { transform: "rotate(-90)" }),
      ...paths,
    );
  }

  function keyEntry(shape) {
    const d = { area: "M0,0h26v12h-26z", point: "M13,6h0" }[shape[0]] ?? "M0,6h26";
    return html("span", {}, svg("svg", { "aria-hidden": true }, svg("path", { d, ...paint(shape) })), ...lettering(shape[1]));
  }

  for (const [data, formulas] of window.NAVBOOK_SLIDERS ?? []) {
    const figure = document.getElementById(data.figure);
    const picture = html("div");
    picture.setAttribute("role", "img");
    picture.setAttribute("aria-label", figure.querySelector("img").alt);
    const input = html("input", { type: "range", min: 0, max: data.rows.length - 1, value: data.start });
    input.setAttribute("aria-label", data.label);
    const [setting, readout] = [html("span"), html("div", { className: "slider-readout" })];
    const key = html("div", { className: "slider-key" }, ...data.shapes.filter((x) => x[1]).map(keyEntry));
    const panel = html("div", { className: "slider" }, picture, key, html("label", {}, setting, input), readout);

    function draw() {
      const row = data.rows[input.value].map((value) => value ?? NaN);
      const samples = Array.from({ length: SAMPLES + 1 }, (_, index) => formulas(index / SAMPLES, row));
      picture.replaceChildren(drawing(data, samples, panel.clientWidth || 640));
      setting.replaceChildren(...lettering(data.label), ` = ${figures(row[0])}`);
      const values = samples[0].at(-1).map((value) => figures(Math.abs(value) < ROUNDING ? 0 : value));
      readout.replaceChildren(...data.readout.map((name, index) => html("span", {}, ...lettering(name), `: ${values[index]}`)));
      input.setAttribute("aria-valuetext", [figures(row[0]), ...[...readout.children].map((x) => x.textContent)].join("; "));
    }
    figure.prepend(panel);
    input.addEventListener("input", draw);
    addEventListener("resize", draw);
    draw();
  }
})();
