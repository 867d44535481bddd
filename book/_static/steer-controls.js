// The controls of the steering page: its settings, its address, its clock and its readouts.
(() => {
  "use strict";
  const steer = window.NavbookSteer;
  const { theory, Race, wrap, drawing, NARROWEST } = steer;
  const part = (name) => document.getElementById(`steer-${name}`);
  const CYCLES_IN_A_RUN = 12;
  const SECONDS_A_CYCLE = 3;
  const FAST_PACE = 400; // units of time a second
  const LONGEST_FRAME = 1; // seconds; a machine that stalls for longer does not skip the run
  const DEGREE = Math.PI / 180;
  const calm = matchMedia("(prefers-reduced-motion: reduce)");

  let settings, race, ground, cycle, lastFrame, frameRequest;
  let [running, finished, lastDrawn, earlier] = [false, false, 0, []];
  let played = false; // the best angle is kept from someone who has yet to finish a run by hand

  // A link gives the threshold as `degrees`, or in radians as `threshold`.
  function readAddress() {
    const given = new URLSearchParams(location.hash.slice(1));
    const number = (name, low, high, fallback) => {
      const value = /^[\d.eE+-]+$/.test(given.get(name)) ? Number(given.get(name)) : NaN;
      return value >= low && value <= high ? value : fallback;
    };
    return {
      z: number("z", Number(part("z").min), Number(part("z").max), 0.3),
      mode: given.get("mode") === "threshold" ? "threshold" : "hand",
      threshold: number("degrees", NARROWEST / DEGREE, 180, NaN) * DEGREE || number("threshold", NARROWEST, Math.PI, 60 * DEGREE),
      seed: number("seed", 0, 2 ** 30, null),
    };
  }

  function writeAddress() {
    const { z, mode, threshold, seed } = settings;
    const degrees = +(threshold / DEGREE).toFixed(2);
    const shown = { z, ...(mode === "threshold" && { mode, degrees }), ...(seed !== null && { seed }) };
    try {
      history.replaceState(null, "", `#${new URLSearchParams(shown)}`);
    } catch {
      // Safari limits how often; the end of the drag writes it again.
    }
  }

  const fixed = (value, digits) => value.toFixed(digits).replace(/^-(?=[0.]+$)/, "").replace("-", "−");
  const inDegrees = (angle) => `${fixed(angle / DEGREE, 0)}°`;

  function verdict() {
    const { lead, early, late, luck } = race.account;
    const place = `${fixed(Math.abs(lead), 3)} ${lead < 0 ? "behind" : "ahead of"}`;
    const mean = race.stops.reduce((sum, angle) => sum + angle, 0) / race.stops.length;
    const habit = race.stops.length ? `You stopped at ${inDegrees(mean)} on average` : "You never stopped";
    const advice = race.best.speed ? `the best angle is ${inDegrees(race.edge)}` : "here no stop pays";
    return (
      `${habit}; ${advice}. Your speed was ${place} that of the best threshold. ` +
      `Stopping too soon cost you ${fixed(early, 3)}, and stopping too late ${fixed(late, 3)}. ` +
      `The rest was luck: ${fixed(Math.abs(luck), 3)} ${luck < 0 ? "against you" : "in your favour"}.`
    );
  }

  function draw() {
    const byHand = settings.mode === "hand";
    const best = race.best.speed ? inDegrees(race.best.setting) : "none";
    ground.draw();
    part("best-angle").textContent = byHand && !played ? "after your run" : best;
    part("heading").textContent = inDegrees(wrap(race.you.heading));
    part("paid").textContent = fixed(race.z * race.you.resets, 2);
    part("time").textContent = fixed(race.you.time, 1) + (byHand ? ` of ${fixed(CYCLES_IN_A_RUN * cycle, 1)}` : "");
    race.walkers.forEach((walker, index) => {
      const cells = part("table").rows[index].cells;
      cells[1].textContent = walker.resets;
      cells[2].textContent = walker.time ? `${fixed(walker.speed, 3)} ± ${fixed(walker.scatter, 3)}` : "–";
      cells[3].textContent = walker.expected === null ? "–" : fixed(walker.expected, 3);
    });
    if (byHand) return drawing.stops(part("stops"), race, played);
    drawing.headings(part("headings"), race);
    drawing.speeds(part("speeds"), race, earlier);
  }

  function frame(now) {
    const seconds = Math.min((now - (lastFrame ?? now)) / 1000, LONGEST_FRAME);
    lastFrame = now;
    const byHand = settings.mode === "hand";
    const fast = !byHand && part("fast").checked;
    const pace = fast ? FAST_PACE : cycle / SECONDS_A_CYCLE / (calm.matches ? 2 : 1);
    const left = byHand ? CYCLES_IN_A_RUN * cycle - race.you.time - race.owed : Infinity;
    const duration = Math.min(seconds * pace, left);
    // The trail gets its points at even times, however long the frame was.
    const pieces = Math.ceil(Math.min((100 * duration) / cycle, 400));
    for (let piece = 0; piece < pieces; piece++) {
      race.advance(duration / pieces);
      ground.note();
    }
    if (duration === left) {
      finished = played = true;
      part("verdict").textContent = verdict();
      return setRunning(false);
    }
    if (!calm.matches || now - lastDrawn > 500) {
      lastDrawn = now;
      draw();
    }
    frameRequest = requestAnimationFrame(frame);
  }

  function setRunning(wanted) {
    cancelAnimationFrame(frameRequest);
    [running, lastFrame] = [wanted, null];
    part("start").textContent = running ? "Pause" : finished ? "Run again" : race.you.time ? "Go on" : "Start";
    part("reorient").setAttribute("aria-disabled", String(!running));
    if (running) frameRequest = requestAnimationFrame(frame);
    draw();
  }

  function restart(keepRunning = false) {
    const { z, mode, threshold, seed } = settings;
    race = new Race(z, seed ?? Math.floor(Math.random() * 2 ** 30), mode === "hand" ? null : threshold);
    steer.race = race;
    cycle = theory.policies.threshold.meanTime(race.edge);
    const span = CYCLES_IN_A_RUN * cycle * Math.max(1.4 * race.best.speed, 0.4);
    ground = new drawing.Ground(part("ground"), race, span);
    finished = false;
    part("panel").dataset.mode = mode;
    part(`mode-${mode}`).checked = true;
    [part("z").value, part("threshold").value] = [z, threshold / DEGREE];
    part("z-value").textContent = z;
    part("threshold-value").textContent = inDegrees(threshold);
    part("best-speed").textContent = fixed(race.best.speed, 3);
    const idle = race.walkers.filter((walker) => walker.setting === Infinity);
    part("verdict").textContent = !idle.length
      ? ""
      : race.best.speed
        ? "At this price the timer and the random walker do best never to stop."
        : "At this price no stop pays, so none of the rivals stops.";
    setRunning(keepRunning && mode === "threshold");
  }

  function change(changes) {
    if (!("threshold" in changes)) earlier = [];
    else if (race.you.resets >= 100) earlier.push([settings.threshold, race.you.speed]);
    Object.assign(settings, changes);
    writeAddress();
    restart(running && !("mode" in changes));
  }

  function reorient() {
    if (!running || settings.mode !== "hand") return;
    race.reorient();
    ground.note();
    draw();
  }

  const fewestDegrees = Math.ceil(NARROWEST / DEGREE);
  const setThreshold = (degrees) =>
    change({ threshold: Math.min(Math.max(Math.round(degrees), fewestDegrees), 180) * DEGREE });

  for (const name of drawing.NAMES) {
    const row = part("table").insertRow();
    for (const text of [name, "", "", ""]) row.insertCell().textContent = text;
  }
  part("threshold").min = fewestDegrees;
  part("z").addEventListener("input", (event) => change({ z: +Number(event.target.value).toFixed(4) }));
  part("threshold").addEventListener("input", (event) => setThreshold(Number(event.target.value)));
  part("panel").addEventListener("change", writeAddress);
  for (const mode of ["hand", "threshold"]) part(`mode-${mode}`).addEventListener("change", () => change({ mode }));
  for (const kind of ["pointerdown", "pointermove"]) {
    part("headings").addEventListener(kind, (event) => {
      if (!event.buttons) return;
      part("headings").setPointerCapture(event.pointerId);
      setThreshold(drawing.angleAt(part("headings"), event) / DEGREE);
    });
  }
  part("start").addEventListener("click", () => {
    if (finished) restart();
    setRunning(!running);
    if (running && settings.mode === "hand") part("reorient").focus({ preventScroll: true });
  });
  part("restart").addEventListener("click", () => restart());
  part("reorient").addEventListener("click", reorient);
  part("ground").addEventListener("click", reorient);

  // During a run the space bar reorients, unless another control has the focus and a use for it.
  function isOurs(event) {
    const other = event.target.closest?.("button, summary, select, textarea, input:not([type=range])");
    const steering = running && settings.mode === "hand";
    return event.key === " " && (other === part("reorient") || (steering && !other));
  }
  document.addEventListener("keydown", (event) => {
    if (!isOurs(event)) return;
    event.preventDefault();
    if (!event.repeat) reorient();
  });
  document.addEventListener("keyup", (event) => isOurs(event) && event.preventDefault());

  document.addEventListener("visibilitychange", () => document.hidden && running && setRunning(false));
  addEventListener("hashchange", () => {
    if (location.hash && !location.hash.includes("=")) return; // a link to a heading
    [settings, earlier] = [readAddress(), []];
    restart();
  });
  settings = readAddress();
  restart();
  new ResizeObserver(draw).observe(part("ground"));
  new MutationObserver(draw).observe(document.documentElement, { attributeFilter: ["data-theme"] });
})();
