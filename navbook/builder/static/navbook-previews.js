// Show an equation while a reference to it is under the pointer or has the focus.
"use strict";
(() => {
  const MARGIN = 8; // pixels from the edge of the window
  const preview = Object.assign(document.createElement("div"), { id: "equation-preview", hidden: true });
  preview.setAttribute("role", "tooltip");
  document.body.append(preview);
  let current = null;

  function place() {
    if (!current) return;
    const [link, box] = [current.getBoundingClientRect(), preview.getBoundingClientRect()];
    const left = Math.min(link.left + (link.width - box.width) / 2, innerWidth - box.width - MARGIN);
    const fitsBelow = link.bottom + box.height + MARGIN < innerHeight;
    preview.style.left = `${Math.max(left, MARGIN)}px`;
    preview.style.top = `${fitsBelow ? link.bottom : link.top - box.height}px`;
  }

  function show(link, tex) {
    if (!window.MathJax?.typeset) return;
    hide();
    current = link;
    link.setAttribute("aria-describedby", preview.id);
    MathJax.typesetClear([preview]);
    preview.textContent = `\\[\\begin{split}${tex}\\end{split}\\]`;
    preview.hidden = false;
    MathJax.typeset([preview]);
    place();
  }

  function hide() {
    current?.removeAttribute("aria-describedby");
    current = null;
    preview.hidden = true;
  }

  for (const link of document.querySelectorAll(".bd-article a.reference[href*='#equation-']")) {
    const tex = window.NAVBOOK_EQUATIONS[link.hash.slice(1)];
    if (!tex) continue;
    for (const event of ["mouseenter", "focus"]) link.addEventListener(event, () => show(link, tex));
    for (const event of ["blur", "click"]) link.addEventListener(event, hide);
    link.addEventListener("mouseleave", (event) => preview.contains(event.relatedTarget) || hide());
  }
  preview.addEventListener("mouseleave", hide);
  addEventListener("keydown", (event) => event.key === "Escape" && hide());
  addEventListener("scroll", place, { passive: true });
})();
