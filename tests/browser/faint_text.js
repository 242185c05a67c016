// The article's text whose contrast with its background is below `least`, by WCAG's formula.
(least) => {
  const canvas = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
  const remembered = (compute, keyOf) => {
    const known = new Map();
    return (argument) => {
      const key = keyOf(argument);
      if (!known.has(key)) known.set(key, compute(argument));
      return known.get(key);
    };
  };
  const luminance = remembered((layers) => {
    for (const colour of ["white", ...layers]) {
      canvas.fillStyle = colour;
      canvas.fillRect(0, 0, 1, 1);
    }
    const [r, g, b] = [...canvas.getImageData(0, 0, 1, 1).data]
      .map((byte) => byte / 255)
      .map((c) => (c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4));
    return 0.2126 * r + 0.7152 * g + 0.0722 * b;
  }, String);
  const backgrounds = remembered((element) => {
    if (!element) return [];
    const [behind, own] = [backgrounds(element.parentElement), getComputedStyle(element).backgroundColor];
    return own === "rgba(0, 0, 0, 0)" ? behind : [...behind, own];
  }, (element) => element);

  const faint = new Map();
  for (const element of document.querySelectorAll("article :not(mjx-container *, .headerlink)")) {
    const hasText = [...element.childNodes].some((node) => node.nodeType === 3 && node.data.trim());
    if (!(hasText || element.matches("mjx-container")) || !element.checkVisibility()) continue;
    const behind = backgrounds(element);
    const sides = [behind, [...behind, getComputedStyle(element).color]].map(luminance);
    const ratio = (Math.max(...sides) + 0.05) / (Math.min(...sides) + 0.05);
    if (ratio < least) {
      const kind = `${element.localName}.${element.className}: ${ratio.toFixed(1)}`;
      faint.set(kind, `${kind} in "${element.textContent.slice(0, 30)}"`);
    }
  }
  return [...faint.values()];
}
