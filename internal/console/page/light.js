// How much light the page gives off. The browser remembers it.

import { byId } from "./dom.js";

const brightness = byId("brightness");
const red = byId("red");

function apply() {
  Object.assign(localStorage, { brightness: brightness.value, red: red.checked });
  document.documentElement.style.setProperty("--brightness", brightness.value);
  document.documentElement.classList.toggle("red", red.checked);
}

brightness.value = localStorage.brightness ?? 1;
red.checked = localStorage.red === "true";
brightness.oninput = red.onchange = apply;
apply();
