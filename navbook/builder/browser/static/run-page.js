// Turn the page's cells into text boxes, and run them in a worker when the reader asks.
"use strict";
(() => {
  const settings = JSON.parse(document.currentScript.dataset.settings);
  const script = document.currentScript.src;
  const beside = (name) => new URL(name, script).href;
  const article = document.querySelector(".bd-article");
  const INVITATION = "Edit any cell, then run the page.";
  const make = (tag, className, textContent = "") =>
    Object.assign(document.createElement(tag), { className, textContent });

  // The text box is transparent, and lies on a copy in which unchanged lines keep their colours.
  function editable(element, index) {
    const input = element.querySelector(".cell_input");
    const listing = input.querySelector("pre");
    const original = listing.textContent.trimEnd();
    const marked = listing.innerHTML.split("\n");
    const colours = new Map(original.split("\n").map((line, number) => [line, marked[number]]));
    const [editor, copy, box] = [make("div", "run-editor highlight"), make("div", ""), make("textarea", "")];
    const stored = [...(element.querySelector(".cell_output")?.childNodes ?? [])];
    const output = make("div", "cell_output");

    function paint() {
      const lines = box.value.split("\n");
      copy.innerHTML = `${lines.map((x) => colours.get(x) ?? make("span", "", x).innerHTML).join("\n")}\n`;
      box.scrollTo(0, 0); // the copy has just made room
    }
    function restore() {
      box.value = original;
      paint();
      output.replaceChildren(...stored);
    }

    copy.setAttribute("aria-hidden", "true");
    const attributes = { "aria-label": `Code cell ${index + 1}`, wrap: "off", rows: 1, spellcheck: false };
    const unaided = { autocapitalize: "off", autocomplete: "off", autocorrect: "off" };
    for (const [name, value] of Object.entries({ ...attributes, ...unaided })) box.setAttribute(name, value);
    box.addEventListener("input", () => {
      paint();
      markEdits();
    });
    box.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || !(event.shiftKey || event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      buttons.Run.click();
    });
    editor.append(copy, box);
    element.className = "cell run-cell";
    element.replaceChildren(editor, output);
    restore();
    return { element, box, output, restore };
  }

  article.querySelectorAll(".tag_main-steps, .tag-main-steps").forEach((x) => x.remove());
  const cells = [...article.querySelectorAll(".cell:has(> .cell_input)")].map(editable);
  const sources = () => cells.map((cell) => cell.box.value);
  let worker, current, startedAt;
  let sent = sources(); // the code of the last run
  let shown = sent; // the code that gave the outputs on the page

  const bar = make("div", "run-bar");
  const status = make("span", "", INVITATION);
  status.setAttribute("role", "status");
  const buttons = {};
  for (const [name, action] of Object.entries({ Run: run, Stop: () => abandon("Stopped."), Restore: restore })) {
    buttons[name] = bar.appendChild(make("button", "", name));
    buttons[name].addEventListener("click", action);
  }
  buttons.Restore.title = "Bring back the original code and its stored results";
  bar.append(status);
  article.append(bar);
  cells[0].element.before(make("p", "run-note",
    "You can edit every cell here, and run the page in your browser with the button below or Shift+Enter. " +
    `Nothing is fetched until then. The first run takes Pyodide ${settings.runtimeVersion}, a Python for browsers ` +
    `(${settings.runtimeMegabytes} MB), from ${new URL(settings.runtime).host}, and SymPy and mpmath ` +
    `(${settings.archiveMegabytes} MB) from this site. The simulation is then shorter and uncompiled, and the figure plainer.`,
  ));

  function report(state, ...message) {
    bar.dataset.state = state;
    buttons.Run.disabled = state === "running";
    buttons.Stop.disabled = state !== "running";
    status.replaceChildren(...message);
  }

  function markEdits() {
    article.classList.toggle("run-outdated", sources().some((source, index) => source !== shown[index]));
  }

  function clearOutputs() {
    window.MathJax?.typesetClear?.(cells.map((cell) => cell.output));
    for (const cell of cells) cell.output.replaceChildren();
  }

  function abandon(message) {
    worker?.terminate();
    worker = undefined;
    report("stopped", message);
  }

  function restore() {
    if (bar.dataset.state === "running") abandon("");
    for (const cell of cells) cell.restore();
    shown = sources();
    article.classList.remove("run-fresh");
    markEdits();
    report("stored", INVITATION);
  }

  const handlers = {
    progress: (text) => report("running", text),
    cell(index) {
      if (index === 0) {
        clearOutputs();
        shown = sent;
        article.classList.add("run-fresh");
        markEdits();
      }
      current = cells[index];
      report("running", `Running cell ${index + 1} of ${cells.length}…`);
    },
    text(text) {
      if (!current.output.lastChild?.matches(".run-text")) current.output.append(make("pre", "run-text"));
      current.output.lastChild.append(text);
    },
    latex(formula) {
      const equation = current.output.appendChild(make("div", "math", `\\[${formula}\\]`));
      MathJax.startup.promise = MathJax.startup.promise
        .then(() => equation.isConnected && MathJax.typesetPromise([equation]))
        .catch(console.warn);
    },
    plot(panel) {
      const width = Math.max(300, Math.min(560, current.element.clientWidth));
      current.output.append(navbookDrawPanel(panel, width));
    },
    error(message) {
      const box = current.output.appendChild(make("pre", "run-error"));
      const [before, ...after] = message.split("your-model.ipynb");
      const link = () => Object.assign(make("a", "", "your own model"), { href: "your-model.html" });
      box.append(before, ...after.flatMap((text) => [link(), text]));
      box.scrollIntoView({ block: "center" });
      report("failed", `Cell ${cells.indexOf(current) + 1} gave an error, so the rest did not run.`);
    },
    done: () => report("done", `Finished in ${((performance.now() - startedAt) / 1000).toFixed(1)} s.`),
    unreachable: (address) => abandon(
      `Could not reach ${new URL(address, location).host}. Check your connection and try again, ` +
      "or download this notebook from the top of the page and open it in Jupyter.",
    ),
    crashed: (message) => abandon(`Python could not go on (${message}). Try again, or download the notebook.`),
  };

  function run() {
    if (location.protocol === "file:") {
      report("stopped", "A browser will not run this from a file. In the site's folder, type ",
        make("code", "", "python -m http.server"), " and open the address that it prints.");
      return;
    }
    [sent, startedAt] = [sources(), performance.now()];
    report("running", "Starting…");
    if (!worker) {
      const own = (worker = new Worker(beside(settings.worker), { type: "module" }));
      own.onerror = () => own === worker && handlers.crashed("its worker failed");
      own.onmessage = ({ data }) => {
        const { kind, value } = JSON.parse(data);
        if (own === worker) handlers[kind](value); // a stopped worker's last messages may still arrive
      };
    }
    worker.postMessage({ sources: sent, runtime: settings.runtime, archive: beside(settings.archive) });
  }

  report("stored", INVITATION);
})();
