// Show the frame that the controls point at. Frames are listed with the last control fastest.
/** @typedef {{src: string, alt: string, printed: string}} Frame */
document.querySelectorAll("form.dl-explorer:not([data-ready])").forEach((form) => {
  const explorer = /** @type {HTMLFormElement} */ (form);
  explorer.dataset.ready = "true";
  /** @type {Frame[]} */
  const frames = JSON.parse(explorer.dataset.frames ?? "");
  const picture = /** @type {HTMLImageElement} */ (explorer.querySelector("img"));
  const printed = /** @type {HTMLElement} */ (explorer.querySelector(".dl-printed"));
  const loading = /** @type {HTMLElement} */ (explorer.querySelector(".dl-loading"));

  /** A browser shows the old picture until the new one has come. The style sheet hides it. */
  function showWaiting() {
    explorer.ariaBusy = String(!picture.complete);
    loading.textContent = picture.complete ? "" : "Loading the picture…";
  }

  function show() {
    let index = 0;
    for (const control of explorer.querySelectorAll(".dl-control")) {
      /** @type {string[]} */
      const labels = JSON.parse(control.getAttribute("data-labels") ?? "");
      const input = /** @type {HTMLInputElement | HTMLSelectElement} */ (
        control.querySelector("[type=range], select, input:checked")
      );
      const chosen = Number(input.value);
      index = index * labels.length + chosen;
      if (input.type === "range") input.setAttribute("aria-valuetext", labels[chosen]);
      control.querySelector("output")?.replaceChildren(labels[chosen]);
    }
    picture.src = frames[index].src;
    picture.alt = frames[index].alt;
    printed.textContent = frames[index].printed;
    showWaiting();
  }

  picture.addEventListener("load", showWaiting);
  picture.addEventListener("error", () => {
    showWaiting();
    printed.textContent = "This picture could not be loaded. Check your connection.";
  });
  explorer.addEventListener("input", show);
  explorer.addEventListener("submit", (event) => event.preventDefault());
  // The page around us may use the arrow keys to turn to the next chapter.
  explorer.addEventListener("keydown", (event) => {
    if (event.key.startsWith("Arrow")) event.stopPropagation();
  });
});
