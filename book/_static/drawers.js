// On a phone the contents open in a drawer. It closes when the reader follows one of its links.
document.addEventListener("click", ({ target }) => {
  if (target instanceof Element) target.closest("a[href]")?.closest("dialog")?.close();
});
