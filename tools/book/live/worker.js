// The worker in which Python runs. It takes {code, check}, and answers with {kind, text}:
// "progress", then "started", the runner's outputs, and at last "end" or "broken".

/** @param {string} kind @param {string} text */
const send = (kind, text) => postMessage({ kind, text });

/** @param {string} name */
async function download(name) {
  // The query names the site's version, so a browser never mixes the files of two builds.
  const response = await fetch(name + location.search);
  if (!response.ok) throw new Error(`${name}: ${response.status}`);
  return response.arrayBuffer();
}

async function start() {
  send("progress", "Downloading Python. This takes some seconds, the first time only.");
  const module = "./pyodide.mjs";
  const [pyodide, ...archives] = await Promise.all([
    import(module).then(({ loadPyodide }) => loadPyodide({ env: { DELAYLEARN_PROGRESS: "0" } })),
    download("libraries.zip"),
    download("package.zip"),
  ]);
  send("progress", "Starting NumPy and delaylearn.");
  const extractDir = pyodide.runPython("import site; site.getsitepackages()[0]");
  for (const archive of archives) pyodide.unpackArchive(archive, "zip", { extractDir });
  pyodide.setStdin({ stdin: () => null });
  pyodide.pyimport("delaylearn");
  return pyodide.pyimport("delaylearn_runner").run;
}

/** @param {unknown} error */
const reportBroken = (error) => send("broken", String(error));

// When one of its own files fails to come, Pyodide logs a warning and then waits for ever.
console.warn = console.error = (...parts) => isReady || reportBroken(parts.join(" "));
addEventListener("unhandledrejection", (event) => reportBroken(event.reason));

let isReady = false;
const ready = start();

addEventListener("message", async ({ data: { code, check } }) => {
  try {
    const run = await ready;
    isReady = true;
    send("started", "");
    send("end", run(code, check, send));
  } catch (error) {
    reportBroken(error);
  }
});
