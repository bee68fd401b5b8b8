// A field shows a number of the run's, and changes it on Enter or on leaving.

import { figure } from "./dom.js";
import { change, pending } from "./run.js";

/**
 * Binds an input and returns the function that refreshes it. read gives the
 * number in the field's unit, and write turns the text typed into settings.
 * Up and Down add step, or with Shift ten times that.
 */
export function bindField(input, { read, write, step = () => 1 }) {
  Object.assign(input, { autocomplete: "off", spellcheck: false });
  let unsent = false;
  const refresh = () => {
    if (unsent || pending(input)) return;
    const selected = input === document.activeElement && input.selectionEnd - input.selectionStart === input.value.length;
    const value = read();
    input.classList.remove("edited");
    input.value = !Number.isFinite(value) || (value === 0 && input.placeholder) ? "" : figure(value, 6);
    if (selected) input.select(); // so that typing still replaces it
  };
  const send = async (text, control) => {
    const taken = await change(() => write(text()), control);
    input.classList.toggle("refused", !taken && !unsent);
  };
  const commit = () => {
    if (!unsent) return;
    unsent = false;
    const text = input.value.trim().replace(",", ".") || (input.placeholder && "0");
    send(() => text, input);
  };
  input.addEventListener("input", () => {
    unsent = true;
    input.classList.remove("refused");
    input.classList.add("edited");
  });
  input.addEventListener("focus", () => input.select());
  input.addEventListener("blur", () => {
    input.classList.remove("refused");
    commit();
  });
  input.addEventListener("keydown", (event) => {
    const sign = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (event.key === "Enter") commit();
    if (event.key === "Escape") {
      unsent = false;
      input.classList.remove("edited", "refused");
      refresh();
    }
    if (sign) {
      event.preventDefault();
      commit();
      send(() => figure(read() + sign * step() * (event.shiftKey ? 10 : 1), 6));
    }
  });
  return refresh;
}

/** Gives a bare number the field's unit, if any. The server judges all else. */
export function quantity(text, unit) {
  if (text === "" || !Number.isFinite(Number(text))) return text;
  return unit ? `${Number(text)} ${unit}` : Number(text);
}
