// Python runs here, off the page's thread, so that the page can end it at any time.
const send = (kind, value) => postMessage(JSON.stringify({ kind, value }));

function giveUp(address) {
  send("unreachable", String(address));
  return new Promise(() => {}); // the page now ends this worker
}

// Pyodide waits for ever if one of its files does not arrive, so report that ourselves.
const plainFetch = fetch;
self.fetch = async (address, options) => {
  const response = await plainFetch(address, options).catch(() => null);
  if (response?.ok) return response;
  return giveUp(address);
};

async function start({ runtime, archive }) {
  send("progress", "Fetching Python…");
  const { loadPyodide } = await import(`${runtime}pyodide.mjs`).catch(() => giveUp(runtime));
  const [pyodide, libraries] = await Promise.all([
    loadPyodide({ indexURL: runtime }),
    fetch(archive).then((response) => response.arrayBuffer()),
  ]);
  send("progress", "Loading SymPy and mpmath…");
  pyodide.unpackArchive(libraries, "zip");
  pyodide.pyimport("sympy");
  return pyodide;
}

let started;
onmessage = async ({ data }) => {
  try {
    const pyodide = await (started ??= start(data));
    pyodide.pyimport("in_worker").run(pyodide.toPy(data.sources), (event) => postMessage(event));
  } catch (error) {
    send("crashed", String(error.message ?? error));
  }
};
