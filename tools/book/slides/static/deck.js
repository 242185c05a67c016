// Answer the frames of moving figures: scale each to fill its slide, and turn the slide on request.

/**
 * The frame is scaled from outside, so that the figure can measure the pointer in its own pixels.
 * @param {HTMLIFrameElement} frame
 * @param {{width: number, height: number}} size
 */
function fit(frame, { width, height }) {
  const room = /** @type {HTMLElement} */ (frame.parentElement);
  const scale = Math.min(room.clientWidth / width, room.clientHeight / height);
  Object.assign(frame.style, {
    width: `${width}px`,
    height: `${height}px`,
    transform: `translateX(-50%) scale(${scale})`,
  });
  frame.dataset.fitted = "true";
}

addEventListener("message", ({ source, data }) => {
  const frame = [...document.querySelectorAll("iframe")].find((it) => it.contentWindow === source);
  if (!frame) return;
  if (data.height && frame.offsetParent) fit(frame, data);
  if (data.turn === "next" || data.turn === "prev") {
    frame.blur();
    focus();
    Reflect.get(window, "Reveal")[data.turn]();
  }
});
