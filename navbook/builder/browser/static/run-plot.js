// Draw one panel that the page's Matplotlib calls describe. See in_worker/stand_ins.py.
"use strict";
window.navbookDrawPanel = (panel, width) => {
  const HEIGHT = 270;
  const [LEFT, RIGHT, TOP, BOTTOM] = [62, width - 12, 28, HEIGHT - 44];
  const COLOURS = { C1: "var(--book-orange)", C2: "var(--book-green)", C7: "grey" };

  function add(parent, tag, attributes, text = "") {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.textContent = text;
    return parent.appendChild(node);
  }

  // A map from values to pixels, and round values to mark.
  function axis(values, from, to) {
    let [low, high] = values.reduce(([a, b], x) => [Math.min(a, x), Math.max(b, x)], [Infinity, -Infinity]);
    if (!values.length) [low, high] = [0, 1];
    const margin = 0.05 * (high - low > 1e-12 * Math.abs(high) ? high - low : Math.abs(high) || 1);
    [low, high] = [low - margin, high + margin];
    const decade = 10 ** Math.floor(Math.log10((high - low) / 6));
    const step = [1, 2, 5, 10].map((x) => x * decade).find((x) => (high - low) / x <= 6);
    const ticks = [0, 1, 2, 3, 4, 5, 6].map((k) => (Math.ceil(low / step) + k) * step).filter((x) => x <= high);
    return { ticks, place: (x) => from + ((to - from) * (x - low)) / (high - low) };
  }

  function draw(svg, style, pixels) {
    const colour = COLOURS[style.match(/C\d/)] ?? "var(--book-blue)";
    const pen = { fill: "none", stroke: colour, "stroke-width": 2 };
    if (style.includes("o")) {
      for (const [cx, cy] of pixels) add(svg, "circle", { cx, cy, r: 4, fill: colour });
    } else if (style.includes("x")) {
      for (const [x, y] of pixels) add(svg, "path", { ...pen, d: `M${x - 7},${y - 7}l14,14m0,-14l-14,14` });
    } else {
      add(svg, "polyline", { ...pen, points: pixels.join(" "), "stroke-dasharray": style.includes("--") ? "6 4" : "none" });
    }
  }

  const box = Object.assign(document.createElement("div"), { className: "run-plot" });
  const description = `${panel.title ?? "A plot"}: ${panel.ylabel ?? "y"} against ${panel.xlabel ?? "x"}`;
  const svg = add(box, "svg", { viewBox: `0 0 ${width} ${HEIGHT}`, role: "img", "aria-label": description });
  const write = (x, y, text, more) => add(svg, "text", { x, y, "text-anchor": "middle", ...more }, text);
  const short = (value) => String(Number(value.toPrecision(12))).replace("-", "−");
  const points = panel.series.flatMap((series) => series.points);
  const across = axis(points.map(([x]) => x), LEFT, RIGHT);
  const up = axis(points.map(([, y]) => y), BOTTOM, TOP);

  let frame = `M${LEFT},${TOP}V${BOTTOM}H${RIGHT}`;
  for (const tick of across.ticks) {
    frame += `M${across.place(tick)},${BOTTOM}v4`;
    write(across.place(tick), BOTTOM + 18, short(tick));
  }
  for (const tick of up.ticks) {
    frame += `M${LEFT},${up.place(tick)}h-4`;
    const squeezed = short(tick).length > 6 ? { textLength: 52, lengthAdjust: "spacingAndGlyphs" } : {};
    write(LEFT - 7, up.place(tick) + 4, short(tick), { "text-anchor": "end", ...squeezed });
  }
  add(svg, "path", { d: frame, fill: "none", stroke: "currentColor" });
  write((LEFT + RIGHT) / 2, 16, panel.title, { "font-weight": 600 });
  write((LEFT + RIGHT) / 2, HEIGHT - 6, panel.xlabel);
  if (up.ticks.every((tick) => short(tick).length <= 6)) {
    write(-(TOP + BOTTOM) / 2, 12, panel.ylabel, { transform: "rotate(-90)" });
  } else {
    write(0, 16, panel.ylabel, { "text-anchor": "start" }); // long numbers need the margin
  }

  const key = box.appendChild(document.createElement("div"));
  for (const { points, style, label } of panel.series) {
    draw(svg, style, points.map(([x, y]) => [across.place(x), up.place(y)]));
    if (!panel.legend || !label) continue;
    const entry = key.appendChild(document.createElement("span"));
    draw(add(entry, "svg", { viewBox: "0 0 26 16" }), style, /[ox]/.test(style) ? [[13, 8]] : [[0, 8], [26, 8]]);
    entry.append(label);
  }
  return box;
};
