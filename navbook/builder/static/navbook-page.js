// Let a link land inside a fold, and fit equations, code and tables to the width of the page.
"use strict";
(() => {
  const MOST_WORDS_IN_A_COLUMN = 7;
  const SMALLEST_FIT = 0.6; // an equation that is still too wide scrolls
  const OPTIONAL_BREAK = String.raw`\\[2pt] &\quad {} `; // as form.py writes it
  const LONGEST_UNBROKEN_CODE = 24; // characters; a longer word may not fit on a phone's line
  const UNIT = String.raw`(?:[mµn]?s|min|[cm]?m|rad|radians|[kMG]i?B|checks?)(?![\w-])`;
  const AFTER_A_FORMULA = new RegExp(String.raw`^(?: = −?\d+(?:\.\d+)?[°%]?)?(?: ${UNIT}(?:²?/s)?)?[.,;:?)]*`);
  const KEPT_TOGETHER = new RegExp(
    String.raw` = (?=[−\d])|\d (?=${UNIT})|(?:±|Fig\.|Exercise) (?=\d)|^[\d.]+ to [\d.]+$`, "g",
  );

  function revealTarget() {
    const target = document.querySelector(":target");
    const fold = target?.closest("details");
    if (!fold) return;
    fold.open = true;
    target.scrollIntoView({ behavior: "instant" });
  }
  addEventListener("hashchange", revealTarget);

  // How much of the version of an equation that is now shown would fit the page.
  function shareThatFits(equation) {
    const shown = [...equation.querySelectorAll("mjx-container")].find((box) => box.clientWidth);
    const mathematics = shown?.querySelector("mjx-math");
    return mathematics ? (shown.clientWidth - 4) / mathematics.getBoundingClientRect().width : 1;
  }

  function fit(equation) {
    equation.style.removeProperty("--fit");
    if (equation.querySelector(".on-one-line")) {
      equation.classList.add("joined");
      if (shareThatFits(equation) < 1) equation.classList.remove("joined");
    }
    const share = shareThatFits(equation);
    if (share < 1) equation.style.setProperty("--fit", Math.max(share * 0.98, SMALLEST_FIT).toFixed(3));
  }
  // An equation changes size when it is typeset, when its fold opens, and with the window.
  const watcher = new ResizeObserver((changes) =>
    requestAnimationFrame(() => changes.forEach((change) => fit(change.target))),
  );
  document.querySelectorAll(".bd-article div.math").forEach((equation) => watcher.observe(equation));

  // A long sum is broken for a phone. Set it a second time without those breaks, for a page with room.
  async function offerWholeLines() {
    await window.MathJax?.startup?.promise;
    for (const equation of document.querySelectorAll(".bd-article div.math")) {
      const [item] = window.MathJax?.startup.document.getMathItemsWithin(equation) ?? [];
      if (!item?.math.includes(OPTIONAL_BREAK)) continue;
      const whole = document.createElement("div");
      whole.textContent = `\\[${item.math.replaceAll(OPTIONAL_BREAK, " ")}\\]`;
      equation.after(whole);
      MathJax.typeset([whole]);
      whole.firstElementChild.classList.add("on-one-line");
      equation.append(whole.firstElementChild);
      whole.remove();
      fit(equation);
    }
  }
  // Typesetting moves everything below it, so wait for that before going to a link's target.
  addEventListener("load", () => offerWholeLines().then(revealTarget));

  // A browser would part a formula from its brackets, its value or unit, and the stop that follows it.
  const textOf = (node) => (node?.nodeType === Node.TEXT_NODE ? node.data : "");
  for (const formula of document.querySelectorAll(".bd-article span.math")) {
    const [previous, next] = [formula.previousSibling, formula.nextSibling];
    const [opening, closing] = [textOf(previous).endsWith("(") ? "(" : "", textOf(next).match(AFTER_A_FORMULA)[0]];
    if (!opening && !closing) continue;
    if (opening) previous.data = previous.data.slice(0, -1);
    if (closing) next.data = next.data.slice(closing.length);
    const group = Object.assign(document.createElement("span"), { className: "unbroken" });
    formula.replaceWith(group);
    group.append(opening, formula, closing);
  }

  // Nor should a line end beside a number that needs its neighbour, or at the hyphens of a flag.
  const texts = document.createTreeWalker(document.querySelector(".bd-article") ?? document.head, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) {
    const text = texts.currentNode;
    if (text.parentElement.closest("pre, code, script, style, .math")) continue;
    const joined = text.data.replace(KEPT_TOGETHER, (phrase) => phrase.replaceAll(" ", "\u00a0"));
    if (joined !== text.data) text.data = joined;
  }
  for (const word of document.querySelectorAll(".bd-article p code span.pre")) {
    word.classList.toggle("unbroken", word.textContent.length <= LONGEST_UNBROKEN_CODE);
  }

  // A long line of code wraps, and goes on further in than it began, so that its nesting still shows.
  for (const listing of document.querySelectorAll(".bd-article .highlight pre")) {
    const indents = listing.textContent.split("\n").map((line) => line.search(/\S/));
    // Pygments closes its tags at the end of each line.
    listing.innerHTML = listing.innerHTML.split("\n").map((line, index) => {
      if (indents[index] < 0) return line;
      const marked = line
        .replace(/\((?=<\/span>)/g, "(<wbr>") // or a nest of calls would break inside a name
        .replace(/(^|\s|<\/span>)(--[a-z][a-z-]*)/g, '$1<span class="unbroken">$2</span>');
      return `<span class="code-line" style="--indent: ${indents[index]}ch">${marked}</span>`;
    }).join("\n");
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
    table.classList.toggle("titled", main > 0); // the first cell then names its row
    for (const cell of rows.flatMap((row) => [...row.cells])) {
      cell.classList.toggle("sentence", longest[cell.cellIndex] > MOST_WORDS_IN_A_COLUMN);
      cell.classList.toggle("blank", !words(cell));
      if (cell.cellIndex === 0 || (cell.cellIndex === 1 && main === 1)) continue; // headed once, at the top
      headings[cell.cellIndex].classList.add("blank");
      const label = Object.assign(document.createElement("span"), { className: "heading" });
      label.append(...(headings[cell.cellIndex].firstElementChild?.cloneNode(true).childNodes ?? []));
      cell.prepend(label);
    }
    table.tHead.classList.toggle("blank", headings.every((cell) => cell.matches(".blank") || !words(cell)));
  }
})();
