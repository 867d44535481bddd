// The pictures of the steering page: the ground on a canvas, and three small charts.
window.NavbookSteer.drawing = (() => {
  "use strict";
  const { theory, NARROWEST } = window.NavbookSteer;
  const NAMES = ["You", "Best threshold", "Best timer", "Best random"];
  const LANES = [0, 0.43, 0.62, 0.81, 1];
  const LONGEST_TRAIL = 4000;
  const [LEFT, RIGHT, TOP, BOTTOM] = [46, 320, 24, 162];

  function beetle(pen, x, y, heading, size, colour) {
    pen.save();
    pen.translate(x, y);
    pen.rotate(-heading);
    pen.scale(size, size);
    pen.strokeStyle = pen.fillStyle = colour;
    pen.lineWidth = 0.14;
    pen.beginPath();
    for (const side of [-1, 1]) {
      for (const [root, tip] of [[-2.1, -2.7], [-1.7, -1.8], [-1.3, -0.6]]) {
        pen.moveTo(root, 0);
        pen.lineTo(tip, side * 0.95);
      }
    }
    pen.moveTo(0, 0);
    pen.lineTo(3.2, 0);
    pen.moveTo(2.6, -0.45);
    pen.lineTo(3.2, 0);
    pen.lineTo(2.6, 0.45);
    pen.stroke();
    pen.beginPath();
    pen.ellipse(-1.7, 0, 0.85, 0.55, 0, 0, 2 * Math.PI);
    pen.fill();
    pen.fillStyle = "#9a7448";
    pen.beginPath();
    pen.arc(0, 0, 1, 0, 2 * Math.PI);
    pen.fill();
    pen.restore();
  }

  // Four lanes on one scale of net distance. Each follows its own beetle sideways.
  class Ground {
    constructor(canvas, race, span) {
      Object.assign(this, { canvas, race, span, start: -0.2 * span });
      this.trails = race.walkers.map(() => [[0, 0, 0]]);
    }

    note() {
      this.race.walkers.forEach((walker, index) => {
        this.trails[index].push([walker.net, walker.y, walker.resets]);
        if (this.trails[index].length > LONGEST_TRAIL) this.trails[index].shift();
      });
    }

    draw() {
      const { canvas, race, span } = this;
      const [width, height, density] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio || 1];
      [canvas.width, canvas.height] = [width * density, height * density];
      const pen = canvas.getContext("2d");
      pen.scale(density, density);
      const style = getComputedStyle(canvas);
      const [blue, orange] = ["blue", "orange"].map((name) => style.getPropertyValue(`--book-${name}`));
      this.start = Math.min(Math.max(this.start, race.you.net - 0.85 * span), race.you.net - 0.15 * span);
      const scale = width / span;
      const across = (net) => (net - this.start) * scale;
      const mark = 2 ** Math.floor(Math.log2(span / 6));
      pen.font = `13px ${style.fontFamily}`;

      race.walkers.forEach((walker, index) => {
        const [top, bottom] = [LANES[index] * height, LANES[index + 1] * height];
        const middle = (top + bottom) / 2 + 5;
        const colour = index ? style.color : blue;
        pen.save();
        pen.beginPath();
        pen.rect(0, top, width, bottom - top);
        pen.clip();
        pen.fillStyle = "#8884";
        pen.fillRect(0, bottom - 1, width, 1);
        for (let at = Math.ceil(this.start / mark) * mark; at < this.start + span; at += mark) {
          pen.fillRect(across(at), top, at === 0 ? 3 : 1, bottom - top);
        }
        // A trail that would leave its lane is squeezed sideways until it fits.
        const inView = this.trails[index].filter(([net]) => across(net) >= 0 && across(net) <= width);
        const widest = Math.max(0, ...inView.map(([, y]) => Math.abs(y - walker.y)));
        const sideways = Math.min(scale, (bottom - middle - 3) / widest);
        const [path, stops] = [new Path2D(), new Path2D()];
        this.trails[index].forEach(([net, y, resets], at, trail) => {
          const point = [across(net), middle - (y - walker.y) * sideways];
          if (at && resets === trail[at - 1][2]) return path.lineTo(...point);
          path.moveTo(...point);
          if (at) stops.rect(point[0] - 2.5, point[1] - 2.5, 5, 5);
        });
        pen.strokeStyle = colour;
        pen.lineWidth = index ? 1 : 2;
        pen.stroke(path);
        pen.fillStyle = orange;
        pen.fill(stops);
        const place = Math.min(Math.max(across(walker.net), 22), width - 22);
        const hint = place === across(walker.net) ? "" : place < width / 2 ? " (far behind)" : " (far ahead)";
        beetle(pen, place, middle, walker.heading, index ? 6 : 13, colour);
        pen.fillStyle = style.color;
        pen.fillText(NAMES[index] + hint, 6, top + 15);
        if (!index) pen.fillText("goal →", width - 54, top + 15);
        pen.restore();
      });
    }
  }

  // Clears a chart and draws its axes. Ticks are [value, label] pairs, from one end to the other.
  function chart(svg, title, xTicks, yTicks) {
    svg.replaceChildren();
    const add = (tag, attributes, text = "") => {
      const node = document.createElementNS(svg.namespaceURI, tag);
      for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
      node.textContent = text;
      svg.append(node);
    };
    const share = (ticks, value) =>
      Math.min(Math.max((value - ticks[0][0]) / (ticks.at(-1)[0] - ticks[0][0]), 0), 1);
    const x = (value) => LEFT + (RIGHT - LEFT) * share(xTicks, value);
    const y = (value) => BOTTOM + (TOP - BOTTOM) * share(yTicks, value);
    add("path", { class: "axis", d: `M${LEFT} ${TOP}V${BOTTOM}H${RIGHT}` });
    add("text", { x: LEFT, y: 14 }, title);
    for (const [at, label] of xTicks) add("text", { x: x(at), y: BOTTOM + 17, "text-anchor": "middle" }, label);
    for (const [at, label] of yTicks) add("text", { x: LEFT - 5, y: y(at) + 4, "text-anchor": "end" }, label);
    return {
      line: (kind, points) =>
        add("polyline", { class: kind, points: points.map(([a, b]) => `${x(a)},${y(b)}`).join(" ") }),
      dot: (kind, a, b, r = 4) => add("circle", { class: kind, cx: x(a), cy: y(b), r }),
      bar: (from, to, b) =>
        add("rect", { class: "bar", x: x(from), y: y(b), width: x(to) - x(from), height: BOTTOM - y(b) }),
    };
  }

  const degrees = (...angles) => angles.map((angle) => [(angle * Math.PI) / 180, `${angle}°`]);
  const numbers = (...values) => values.map((value) => [value, value.toFixed(2)]);

  function stops(svg, race, withBest) {
    const guided = withBest && race.best.speed;
    const count = Math.max(race.stops.length, 5) + 1;
    const title = guided ? "Your stops, in order (dashed: best angle)" : "Your stops, in order";
    const plot = chart(svg, title, [[0, ""], [count, ""]], degrees(0, 90, 180));
    if (guided) plot.line("guide", [[0, race.edge], [count, race.edge]]);
    race.stops.forEach((angle, index) => plot.dot("mark", index + 1, angle));
  }

  function headings(svg, race) {
    const limit = race.you.setting;
    const peak = theory.density(0, limit);
    const plot = chart(svg, "Headings (drag the threshold)", degrees(-180, -90, 0, 90, 180), [[0, ""], [1.3 * peak, ""]]);
    const width = (2 * Math.PI) / race.counts.length;
    race.counts.forEach((count, index) =>
      plot.bar(index * width - Math.PI, (index + 1) * width - Math.PI, count / ((race.steps || 1) * width)),
    );
    plot.line("curve", [-limit, 0, limit].map((angle) => [angle, theory.density(Math.abs(angle), limit)]));
    for (const angle of [-limit, limit]) {
      plot.line("guide", [[angle, 0], [angle, 1.3 * peak]]);
      plot.dot("mark", angle, peak, 7);
    }
  }

  // The size of the angle under a pointer on the chart of headings.
  function angleAt(svg, event) {
    const { x } = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    return Math.abs((2 * (x - LEFT)) / (RIGHT - LEFT) - 1) * Math.PI;
  }

  function speeds(svg, race, earlier) {
    const [low, high] = [Math.min(race.best.speed - 0.5, race.you.expected - 0.05), race.best.speed + 0.15];
    const plot = chart(svg, "Speed against threshold", degrees(0, 90, 180), numbers(low, race.best.speed, high));
    const angles = Array.from({ length: 121 }, (_, i) => NARROWEST + ((Math.PI - NARROWEST) * i) / 120);
    const curve = angles.map((angle) => [angle, theory.policies.threshold.speed(angle, race.z)]);
    plot.line("curve", curve.filter(([, speed]) => speed >= low));
    for (const [angle, speed] of earlier) if (speed >= low) plot.dot("bar", angle, speed);
    const { setting, speed, scatter, time } = race.you;
    if (!time) return plot.line("guide", [[setting, low], [setting, high]]);
    plot.line("guide", [[setting, speed - scatter], [setting, speed + scatter]]);
    plot.dot("mark", setting, speed);
  }

  return { NAMES, Ground, stops, headings, speeds, angleAt };
})();
