// On the search page: a term, a symbol, a number such as "Theorem 7.1" or a title finds its
// own place first, before the pages that mention it.

/** @typedef {{names: string[], symbols: string[], letters: string[]}} Keys */
/** @typedef {{kind: string, number: string, title: string}} Numbered */
/** @typedef {[string, string, string, string | null, number, string]} Result */
/**
 * The part of Sphinx's search that we use.
 * @typedef {object} SphinxSearch
 * @property {HTMLElement} output
 * @property {HTMLElement} status
 * @property {(query: string, ...terms: unknown[]) => Result[]} _performSearch
 * @property {(html: string, anchor?: string) => string} htmlToText
 */
{
  const MOST_PLACES = 8;
  /* global Search */
  // @ts-expect-error Sphinx's searchtools.js declares it.
  const search = /** @type {SphinxSearch} */ (Search);
  const terms = /** @type {HTMLTemplateElement} */ (document.getElementById("dl-terms"));

  /** Words without case, hyphens, plurals or American endings. @param {string} text */
  const words = (text) =>
    ` ${text.toLowerCase().replace(/[-\s]+/g, " ")} `
      .replace(/(\w\w)s /g, "$1 ")
      .replace(/iz/g, "is");
  /** @param {string} text */
  const symbol = (text) => text.normalize("NFKC").replace(/\\math[a-z]+|[\\{}$\s]/g, "");

  // In the order of Unicode, which has a second sigma for the end of a word.
  const GREEK = `alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi
    rho sigma sigma tau upsilon phi chi psi omega`.split(/\s+/);
  /** A symbol as typed or pasted, with no mark of what is raised or lowered. @param {string} text */
  const flat = (text) =>
    symbol(text.replaceAll("ℓ", "ell"))
      .normalize("NFD")
      .replace(/(.)\u0302/g, "hat$1")
      .replace(/[α-ω]/g, (letter) => GREEK[letter.charCodeAt(0) - "α".charCodeAt(0)])
      .replace(/[*∗⋆]/g, "star")
      .replace(/[_^]/g, "");

  /** How well an entry fits: 0 is best, and -1 is not at all. @param {Keys} keys @param {string} query */
  const rank = ({ names, symbols, letters }, query) => {
    const typed = symbol(query);
    const isTyped = (/** @type {string} */ key) => symbol(key) === typed;
    // The letter under a subscript or a superscript, if there is one.
    const base = /^([^_^]+)[_^]/.exec(typed)?.[1];
    return [
      names.some((name) => words(name) === words(query)),
      symbols.some(isTyped),
      letters.some(isTyped) && symbols.some((key) => letters.includes(key)),
      letters.some(isTyped),
      [...symbols, ...letters].some((key) => symbol(key).toLowerCase() === typed.toLowerCase()),
      symbols.some((key) => flat(key) === flat(query)),
      symbols.some((key) => flat(key.split(/[_^(]/)[0]) === flat(query)),
      names.some((name) => words(name).includes(words(query))),
      Boolean(base) && symbols.some((key) => flat(key).startsWith(flat(query))),
      letters.some((key) => symbol(key) === base),
    ].indexOf(true);
  };

  const NUMBERED = /^(?:([a-z]{2,})\.?\s*)?\(?((?:[a-z]\.)?\d+(?:\.\d+)*|\b[a-z]$)(?!\w)/;
  /** @type {Record<string, string>} */
  const KINDS = { thm: "theorem", eqn: "equation", figure: "fig", ch: "chapter" };
  /** @param {string} text */
  const plain = (text) => words(text.replace(/[^\p{L}\p{N}]+/gu, " ").trim());

  /**
   * The same for a numbered item, on the scale of `rank`. Its number beats all else. Its whole
   * title comes just after a term of that name, and a part of its title comes last.
   * @param {Numbered} item
   * @param {string} query
   */
  const rankNumbered = ({ kind, number, title }, query) => {
    const [, named = "", typed] = NUMBERED.exec(query.toLowerCase()) ?? [];
    const isKind = named
      ? kind.toLowerCase().startsWith(KINDS[named] ?? named)
      : /\./.test(typed) && (kind === "Equation" || !query.startsWith("("));
    if (isKind && typed === number.toLowerCase()) return 0;
    // Sphinx finds the titles of sections itself.
    if (/Section|Chapter|Appendix/.test(kind) || plain(query).trim().length < 3) return -1;
    if (plain(title) === plain(query)) return kind === "Exercise" ? 0.6 : 0.5;
    return kind !== "Exercise" && plain(title).includes(plain(query)) ? 10 : -1;
  };

  /** @param {HTMLElement} item @param {string} query */
  const fitOf = ({ dataset: { keys, numbered } }, query) =>
    keys ? rank(JSON.parse(keys), query) : rankNumbered(JSON.parse(numbered ?? ""), query);

  const findPages = search._performSearch;
  search._performSearch = (query, ...rest) => {
    const found = /** @type {HTMLElement[]} */ ([...terms.content.children])
      .map((item) => ({ item, fit: fitOf(item, query.trim()) }))
      .filter(({ fit }) => fit >= 0)
      .sort((a, b) => a.fit - b.fit)
      .slice(0, MOST_PLACES);
    search.output.append(...found.map(({ item }) => item.cloneNode(true)));
    const pages = findPages(query, ...rest).filter(([, , anchor]) => !anchor.startsWith("#term-"));
    // Sphinx is about to say, above what we found, that nothing matched.
    if (found.length && !pages.length)
      queueMicrotask(() => (search.status.textContent = "Search finished."));
    return pages;
  };

  // An excerpt quotes what the reader would see: no hidden contents, and each formula once.
  search.htmlToText = (html, anchor) => {
    const lighter = html.replace(/<math.*?<\/math>/gs, "");
    const article = new DOMParser().parseFromString(lighter, "text/html").querySelector("article");
    const unseen = "script, style, noscript, [hidden], .headerlink, .dl-launch, .dl-moving";
    article?.querySelectorAll(unseen).forEach((element) => element.remove());
    const section = anchor && article?.querySelector(`#${CSS.escape(anchor.slice(1))}`);
    return (section || article)?.textContent ?? "";
  };
}
