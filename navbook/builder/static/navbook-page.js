// Let a link land inside a fold, and fit each equation to the width of the page.
"use strict";
(() => {
  const SMALLEST_FIT = 0.6; // an equation that is still too wide scrolls

  function revealTarget() {
    const target = document.querySelector(":target") ?? document.getElementById(location.hash.slice(1));
    const fold = target?.closest("details");
    if (!fold) return;
    fold.open = true;
    target.scrollIntoView({ behavior: "instant" });
  }
  addEventListener("hashchange", revealTarget);
  // Typesetting moves everything below it, so wait for that.
  addEventListener("load", () => Promise.resolve(window.MathJax?.startup?.promise).then(revealTarget));

  function fit(equation) {
    const room = equation.querySelector("mjx-container")?.clientWidth;
    if (!room) return;
    const mathematics = equation.querySelector("mjx-math");
    if (!mathematics) return;
    equation.style.removeProperty("--fit");
    const share = (room - 4) / mathematics.getBoundingClientRect().width;
    if (share < 1) equation.style.setProperty("--fit", Math.max(share * 0.98, SMALLEST_FIT).toFixed(3));
  }
  // An equation changes size when it is typeset, when its fold opens, and with the window.
  const watcher = new ResizeObserver((changes) =>
    requestAnimationFrame(() => changes.forEach((change) => fit(change.target))),
  );
  document.querySelectorAll(".bd-article div.math").forEach((equation) => watcher.observe(equation));
})();
