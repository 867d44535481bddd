// One control for how much of a chapter's code is shown. The choice lasts from page to page.
"use strict";
(() => {
  const KEY = "navbook-code";
  const CHOICES = { none: "None", steps: "Main steps", all: "All" };
  const settings = document.documentElement.dataset;

  // Set before the page is drawn, so that nothing jumps.
  settings.code = "steps";
  try {
    const remembered = localStorage.getItem(KEY);
    if (Object.hasOwn(CHOICES, remembered)) settings.code = remembered;
  } catch {
    // Storage may be forbidden; a choice then lasts for its page only.
  }

  document.addEventListener("DOMContentLoaded", () => {
    const title = document.querySelector(".bd-article h1");
    if (!title || !document.querySelector(".bd-article .cell_input")) return;
    const control = document.createElement("div");
    control.id = "code-switch";
    control.setAttribute("role", "group");
    control.setAttribute("aria-label", "How much code to show");
    control.append("Code:");

    function markChoice() {
      for (const fold of document.querySelectorAll(".bd-article .cell:not(.tag_solution) > details")) {
        fold.open = settings.code === "all";
      }
      for (const button of control.children) {
        button.setAttribute("aria-pressed", String(button.value === settings.code));
      }
    }

    for (const [choice, label] of Object.entries(CHOICES)) {
      const button = document.createElement("button");
      Object.assign(button, { type: "button", value: choice, textContent: label });
      button.addEventListener("click", () => {
        settings.code = choice;
        markChoice();
        try {
          localStorage.setItem(KEY, choice);
        } catch {
          // As above.
        }
      });
      control.append(button);
    }
    title.after(control);
    markChoice();
  });
})();
