// Draws the tables that navbook.explorer computed. No formula of the theory lives here.
(() => {
  const models = window.NAVBOOK_MODELS;
  const part = (name) => document.getElementById(`explorer-${name}`);
  const [LEFT, RIGHT, TOP, BOTTOM] = [44, 328, 24, 182];

  function add(parent, tag, attributes = {}, text = "") {
    const node = document.createElementNS(parent.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.textContent = text;
    return parent.appendChild(node);
  }

  // Clears a plot and draws its axes. Ticks are [value, label] pairs, from one end to the other.
  function frame(name, title, xLabel, xTicks, yTicks) {
    const svg = part(name);
    svg.replaceChildren();
    const scale = (ticks, from, to) => (value) =>
      from + ((to - from) * (value - ticks[0][0])) / (ticks.at(-1)[0] - ticks[0][0]);
    const x = scale(xTicks, LEFT, RIGHT);
    const y = scale(yTicks, BOTTOM, TOP);
    const write = (text, atX, atY, anchor) =>
      add(svg, "text", { x: atX, y: atY, "text-anchor": anchor }, text);
    add(svg, "path", { class: "axis", d: `M${LEFT} ${TOP}V${BOTTOM}H${RIGHT}` });
    write(title, LEFT, 14, "start");
    write(xLabel, (LEFT + RIGHT) / 2, 215, "middle");
    for (const [value, label] of xTicks) write(label, x(value), BOTTOM + 16, "middle");
    for (const [value, label] of yTicks) write(label, LEFT - 6, y(value) + 4, "end");
    return {
      curve: (xs, ys) =>
        add(svg, "polyline", { class: "curve", points: xs.map((v, i) => `${x(v)},${y(ys[i])}`).join(" ") }),
      mark: (atX, atY) =>
        add(svg, "path", { class: "mark", d: `M${x(atX)} ${y(atY) - 4}l4 4l-4 4l-4-4z` }),
      guide: (atX) => add(svg, "path", { class: "guide", d: `M${x(atX)} ${TOP}V${BOTTOM}` }),
    };
  }

  const ticks = (...values) => values.map((value) => [value, String(+value.toFixed(2)).replace("-", "−")]);

  function drawSpeed([label, values], row, index) {
    const logarithmic = values.at(-1) > 10;
    const places = logarithmic ? values.map(Math.log10) : values;
    const labelled = logarithmic ? [0, values.indexOf(1), values.length - 1] : null;
    const xTicks = labelled ? labelled.map((i) => [places[i], values[i]]) : ticks(0, 1, values.at(-1));
    const plot = frame("speed", "best speed", label, xTicks, ticks(0, 0.5, 1));
    plot.curve(places, row.map((setting) => setting.speed));
    plot.mark(places[index], row[index].speed);
  }

  function drawDensity({ density, theta_a: stop, theta_b: start }, signed) {
    const whole = signed ? [...density.slice(1).reverse(), ...density] : density;
    const top = Math.ceil(2 * Math.max(...density)) / 2;
    const xTicks = [[-Math.PI, "−π"], [0, "0"], [Math.PI, "π"]].slice(signed ? 0 : 1);
    const plot = frame("density", "density", signed ? "heading θ" : "angle to the goal θ", xTicks, ticks(0, top));
    plot.curve(whole.map((_, i) => xTicks[0][0] + (Math.PI * i) / (density.length - 1)), whole);
    for (const angle of [stop, start].filter((each) => each !== null)) {
      (signed ? [-angle, angle] : [angle]).forEach(plot.guide);
    }
  }

  function drawPath({ x, y, resets }) {
    // One scale for both axes, so that angles look right.
    const aspect = (BOTTOM - TOP) / (RIGHT - LEFT);
    const left = Math.floor(Math.min(...x));
    const width = Math.max(10, ...x.map((v) => v - left), ...y.map((v) => (2 * Math.abs(v)) / aspect));
    const half = (Math.ceil(width) * aspect) / 2;
    const yTicks = [[-half, (-half).toFixed(1)], [0, "0"], [half, half.toFixed(1)]];
    const plot = frame("path", "sample path: y", "x", ticks(left, left + Math.ceil(width)), yTicks);
    plot.curve(x, y);
    resets.forEach((i) => plot.mark(x[i], y[i]));
  }

  function showReadout(setting) {
    const idle = setting.theta_a === null && setting.mean_time === null;
    const labels = {
      theta_a: "threshold θₐ (rad)",
      theta_b: "rolls again at (rad)",
      speed: "best speed v*",
      mean_time: "mean interval T",
      slow_fraction: "share correcting",
      stopped_fraction: "share stopped",
    };
    part("readout").replaceChildren();
    for (const [key, label] of Object.entries(labels)) {
      if (setting[key] === null && !(idle && ["theta_a", "mean_time"].includes(key))) continue;
      const item = add(part("readout"), "div");
      add(item, "dt", {}, label);
      add(item, "dd", { id: `explorer-${key}-value` }, setting[key]?.toFixed(4) ?? "∞");
    }
    part("remark").textContent = idle ? "Here no reset pays, so the walker never stops." : "";
  }

  function update() {
    const model = models[part("model").value];
    for (const name of ["main", "other"].filter((each) => model[each])) {
      const [label, values] = model[name];
      part(`${name}-label`).textContent = `${label} = ${values[part(name).value]}`;
      part(name).setAttribute("aria-valuetext", values[part(name).value]);
    }
    const row = model.table[model.other ? part("other").value : 0];
    const index = Number(part("main").value);
    showReadout(row[index]);
    drawSpeed(model.main, row, index);
    drawDensity(row[index], model.signed);
    drawPath(row[index]);
  }

  function chooseModel() {
    const model = models[part("model").value];
    part("main").max = model.main[1].length - 1;
    part("other").parentElement.hidden = !model.other;
    if (model.other) part("other").max = model.other[1].length - 1;
    update();
  }

  for (const [value, model] of Object.entries(models)) add(part("model"), "option", { value }, model.title);
  part("main").value = 4;
  part("other").value = 2;
  part("model").addEventListener("change", chooseModel);
  for (const name of ["main", "other"]) part(name).addEventListener("input", update);
  chooseModel();
})();
