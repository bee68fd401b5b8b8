// Small helpers for the page. Text goes in through textContent alone, so that
// nothing which a user wrote can become markup.

export const byId = (id) => document.getElementById(id);

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export function setText(id, text) {
  const element = byId(id);
  if (element.textContent !== text) element.textContent = text;
}

/** Puts a line in the footer. The kind is "note", "warning" or "error". */
export function say(text, kind = "note") {
  setText("message", text);
  byId("message").dataset.kind = kind;
}

/** Writes a number to so many significant digits, with no trailing zeros. */
export const figure = (value, digits = 3) => String(Number(value.toPrecision(digits)));

/** Calls move while the pointer is held down on an element, and then end. */
export function onDrag(element, { start, move, end }) {
  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 || element.closest("fieldset:disabled")) return;
    element.setPointerCapture(event.pointerId);
    (start ?? move)(event);
  });
  element.addEventListener("pointermove", (event) => {
    if (element.hasPointerCapture(event.pointerId)) move(event);
  });
  element.addEventListener("lostpointercapture", () => end?.());
}
