// The walkers of the steering page. The theory's formulas come from the generated NAVBOOK_THEORY.
window.NavbookSteer = (() => {
  "use strict";
  const theory = window.NAVBOOK_THEORY;
  const DT = 0.002; // fixed, so that no result depends on the frame rate
  const NARROWEST = 0.35; // five kicks: one step cannot then reach a threshold twice
  const BINS = 48;
  const FEWEST_CYCLES = 5; // for an error bar of a walker's own

  // The best setting of a policy (an angle or a mean interval) and its speed, by bisection.
  function optimum(name, z) {
    const policy = theory.policies[name];
    if (z >= policy.critical) return { setting: Infinity, speed: 0 };
    let [low, high] = [1e-3, policy.widest];
    for (let i = 0; i < 80; i++) {
      const middle = Math.sqrt(low * high);
      if (policy.noise(middle) < z) low = middle;
      else high = middle;
    }
    return { setting: high, speed: policy.speed(high, z) };
  }

  // Uniform numbers in (0, 1): xoshiro128++ (Blackman and Vigna), as in the book's simulator.
  function stream(seed) {
    const rotate = (word, bits) => (word << bits) | (word >>> (32 - bits));
    let [a, b, c, d] = [seed | 0, 0x9e3779b9 | 0, 0x243f6a88, 0x6a09e667];
    const next = () => {
      const word = (rotate((a + d) | 0, 7) + a) >>> 0;
      const shifted = b << 9;
      c ^= a;
      d ^= b;
      b ^= c;
      a ^= d;
      c ^= shifted;
      d = rotate(d, 11);
      return (word + 0.5) / 2 ** 32;
    };
    for (let i = 0; i < 40; i++) next(); // neighbouring seeds must part
    return next;
  }

  const normal = (uniform) => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  const wrap = (angle) => angle - 2 * Math.PI * Math.round(angle / (2 * Math.PI));

  // `rule` is "hand", "threshold", "timer" or "random". An infinite `setting` never resets.
  class Walker {
    constructor(rule, setting, z, seed) {
      Object.assign(this, { rule, setting, z, uniform: stream(seed) });
      Object.assign(this, { heading: 0, x: 0, y: 0, time: 0, resets: 0 });
      this.cycleStart = { net: 0, time: 0 };
      this.sums = { gain: 0, cross: 0, time: 0 }; // squares and products, over whole cycles
      this.alarm = this.wait();
    }

    get net() {
      return this.x - this.z * this.resets;
    }

    get speed() {
      return this.time ? this.net / this.time : 0;
    }

    // The standard error of the speed, from the scatter between cycles.
    get scatter() {
      if (this.resets < FEWEST_CYCLES) return theory.freeScatter(Math.max(this.time, DT));
      const { gain, cross, time } = this.sums;
      return Math.sqrt(Math.max(gain - 2 * this.speed * cross + this.speed ** 2 * time, 0)) / this.time;
    }

    wait() {
      if (this.rule === "timer") return this.setting;
      return this.rule === "random" ? -this.setting * Math.log(this.uniform()) : Infinity;
    }

    reset(heading = 0) {
      this.heading = heading;
      this.resets += 1;
      const [gain, time] = [this.net - this.cycleStart.net, this.time - this.cycleStart.time];
      this.sums.gain += gain * gain;
      this.sums.cross += gain * time;
      this.sums.time += time * time;
      this.cycleStart = { net: this.net, time: this.time };
    }

    step(kick) {
      const before = this.heading;
      this.heading += kick;
      this.time += DT;
      if (this.rule === "threshold") {
        // The path may have touched between two samples. What it did afterwards starts from zero.
        const side = before + this.heading < 0 ? -1 : 1;
        const exponent = ((this.setting - side * before) * (this.setting - side * this.heading)) / DT;
        if (exponent < 23 && this.uniform() < Math.exp(-exponent)) {
          this.reset(this.heading - side * this.setting);
        }
      }
      for (let span = DT, moved = kick; this.alarm <= this.time; this.alarm += this.wait()) {
        // Keep the part of the kick that came after the alarm: a Brownian bridge.
        const left = this.time - this.alarm;
        const variance = Math.max((2 * left * (span - left)) / span, 0);
        moved = (moved * left) / span + Math.sqrt(variance) * normal(this.uniform);
        span = left || span;
        this.reset(moved);
      }
      this.x += Math.cos(this.heading) * DT;
      this.y += Math.sin(this.heading) * DT;
    }
  }

  // The reader and three rivals, who all get the same kicks. With no `threshold`, the reader steers.
  class Race {
    constructor(z, seed, threshold = null) {
      this.z = z;
      this.ground = stream(seed);
      this.best = optimum("threshold", z);
      this.edge = Math.min(this.best.setting, theory.policies.threshold.widest);
      this.you = new Walker(threshold === null ? "hand" : "threshold", threshold, z, seed + 1);
      this.you.expected = threshold === null ? null : theory.policies.threshold.speed(threshold, z);
      this.walkers = [this.you];
      for (const name of Object.keys(theory.policies)) {
        const { setting, speed } = optimum(name, z);
        const rival = new Walker(name, setting, z, seed + 1 + this.walkers.length);
        this.walkers.push(Object.assign(rival, { expected: speed }));
      }
      Object.assign(this, { stops: [], lostEarly: 0, lostLate: 0, steps: 0, owed: 0 });
      this.counts = new Array(BINS).fill(0);
    }

    // Whole steps only; the remainder is carried to the next call.
    advance(duration) {
      for (this.owed += duration; this.owed >= DT * (1 - 1e-6); this.owed -= DT) {
        const kick = Math.sqrt(2 * DT) * normal(this.ground);
        for (const walker of this.walkers) walker.step(kick);
        const heading = wrap(this.you.heading);
        this.counts[Math.min(Math.floor(((heading + Math.PI) / (2 * Math.PI)) * BINS), BINS - 1)] += 1;
        if (Math.abs(heading) > this.edge) this.lostLate += theory.waste(heading, this.best.speed) * DT;
        this.steps += 1;
      }
    }

    reorient() {
      const angle = Math.abs(wrap(this.you.heading));
      this.stops.push(angle);
      this.lostEarly += Math.max(this.z - theory.handicap(Math.min(angle, this.edge), this.edge), 0);
      this.you.reset();
    }

    // The reader's lead over the best threshold, split into choices and luck. Luck averages zero.
    get account() {
      const [early, late] = [this.lostEarly, this.lostLate].map((lost) => lost / (this.you.time || 1));
      const lead = this.you.speed - this.walkers[1].speed;
      return { lead, early, late, luck: lead + early + late };
    }
  }

  return { theory, optimum, Race, wrap, NARROWEST };
})();
