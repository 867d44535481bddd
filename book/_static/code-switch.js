// One control that hides or shows all the code of a chapter. The choice lasts from page to page.
"use strict";
document.addEventListener("DOMContentLoaded", () => {
  const title = document.querySelector(".bd-article h1");
  if (!title || !document.querySelector(".bd-article .cell_input")) return;
  const KEY = "navbook-code";
  const CHOICES = { none: "None", steps: "Main steps", all: "All" };

  const control = document.createElement("div");
  control.id = "code-switch";
  control.setAttribute("role", "group");
  control.setAttribute("aria-label", "How much code to show");
  control.append("Code:");

  function show(choice) {
    document.documentElement.dataset.code = choice;
    for (const box of document.querySelectorAll(".bd-article .cell:not(.tag_solution) details")) {
      box.open = choice === "all";
    }
    for (const button of control.children) {
      button.setAttribute("aria-pressed", String(button.value === choice));
    }
  }

  for (const [choice, label] of Object.entries(CHOICES)) {
    const button = document.createElement("button");
    Object.assign(button, { type: "button", value: choice, textContent: label });
    button.addEventListener("click", () => {
      show(choice);
      try {
        localStorage.setItem(KEY, choice);
      } catch {
        // Storage may be forbidden; the choice then lasts for this page only.
      }
    });
    control.append(button);
  }
  title.after(control);

  let remembered = null;
  try {
    remembered = localStorage.getItem(KEY);
  } catch {
    // As above.
  }
  show(Object.hasOwn(CHOICES, remembered) ? remembered : "steps");
});
