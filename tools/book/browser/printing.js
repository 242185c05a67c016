// Make an open page ready to print, and return its headings. printing.py calls this function.
/** @param {{site: string, scheme: string}} book */
// eslint-disable-next-line no-unused-vars
function prepareToPrint({ site, scheme }) {
  const article = /** @type {HTMLElement} */ (document.querySelector("article"));
  // The code behind a figure and a proof's checks stay folded away. A solution keeps all its code.
  for (const fold of article.querySelectorAll("details")) {
    const isCode = fold.matches(".dl-code");
    fold.open = isCode ? Boolean(fold.closest(".solution")) : !fold.matches(".dl-checks");
    if (fold.open && isCode) fold.parentElement?.prepend(fold);
  }

  // Paper cannot scroll, so what is too wide shrinks.
  const scrollers =
    ".katex-display, .pst-scrollable-table-container, .text_html:has(> div > table)";
  for (const box of article.querySelectorAll(scrollers)) {
    const content = /** @type {HTMLElement} */ (box.firstElementChild);
    const fit = box.clientWidth / Math.max(box.scrollWidth, content.scrollWidth);
    if (fit < 1) content.style.zoom = String(0.98 * fit);
  }

  // pdf.py turns these addresses into places in the whole book. A download has no place in it.
  for (const link of article.querySelectorAll("a")) {
    if (!link.href.startsWith("file:")) continue;
    const [file, id = ""] = decodeURI(link.href)
      .slice(decodeURI(site).length + 1)
      .split("#");
    if (file.endsWith(".html")) link.href = `${scheme}:${file.slice(0, -".html".length)}#${id}`;
    else link.removeAttribute("href");
  }
  // Chromium records where an element lands only if the same page links to it.
  for (const { id } of article.querySelectorAll("[id]")) {
    document.body.append(
      Object.assign(document.createElement("a"), { href: `#${id}`, hidden: true }),
    );
  }

  return [...article.querySelectorAll("section > :is(h1, h2)")].map((heading) => {
    const copy = /** @type {HTMLElement} */ (heading.cloneNode(true));
    copy.querySelectorAll(".headerlink, .katex-mathml").forEach((extra) => extra.remove());
    return { id: heading.parentElement?.id, title: copy.textContent };
  });
}
