// Let a link land inside a fold, and fit equations and tables to the width of the page.
"use strict";
(() => {
  const MOST_WORDS_IN_A_COLUMN = 7;
  const SMALLEST_FIT = 0.6; // an equation that is still too wide scrolls

  function revealTarget() {
    const target = document.querySelector(":target");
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

  // A browser would start a line with the comma or stop that follows a formula.
  for (const formula of document.querySelectorAll(".bd-article span.math")) {
    const next = formula.nextSibling;
    const marks = next?.nodeType === Node.TEXT_NODE && next.data.match(/^[.,;:?)]+/);
    if (!marks) continue;
    const pair = Object.assign(document.createElement("span"), { className: "unbroken" });
    next.data = next.data.slice(marks[0].length);
    formula.replaceWith(pair);
    pair.append(formula, marks[0]);
  }

  // On a phone, a table of sentences is set a row at a time, with its headings beside the entries.
  function words(cell) {
    const copy = cell.cloneNode(true);
    copy.querySelectorAll(".math").forEach((formula) => formula.replaceWith("x"));
    return copy.textContent.split(/\s+/).filter(Boolean).length;
  }
  for (const table of document.querySelectorAll(".bd-article table.table:has(thead)")) {
    const [headings, rows] = [[...table.tHead.rows[0].cells], [...table.tBodies[0].rows]];
    const longest = headings.map((_, column) => Math.max(...rows.map((row) => words(row.cells[column]))));
    if (Math.max(...longest) <= MOST_WORDS_IN_A_COLUMN) continue;
    table.classList.add("stacked");
    const main = longest.indexOf(Math.max(...longest));
    for (const cell of rows.flatMap((row) => [...row.cells])) {
      cell.classList.toggle("sentence", longest[cell.cellIndex] > MOST_WORDS_IN_A_COLUMN);
      cell.classList.toggle("blank", !words(cell));
      if (cell.cellIndex === 0 || (cell.cellIndex === 1 && main === 1)) continue; // headed once, at the top
      headings[cell.cellIndex].classList.add("blank");
      const label = Object.assign(document.createElement("span"), { className: "heading" });
      label.append(...(headings[cell.cellIndex].firstElementChild?.cloneNode(true).childNodes ?? []));
      cell.prepend(label);
    }
  }
})();
