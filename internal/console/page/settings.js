// The controls of turbulence, wind and carrier.

import { byId, figure, onDrag, setText } from "./dom.js";
import { bindField, quantity } from "./fields.js";
import { attempt, change, gatheredChange, inTurn, pending, run, sayChanged } from "./run.js";

const turbulence = () => run.settings.turbulence;
const carrier = (key) => run.settings.carrier?.[key] ?? 0;

const carrierField = (id, key, unit, step = 1) =>
  bindField(byId(id), { read: () => carrier(key), write: (text) => ({ [`carrier.${key}`]: quantity(text, unit) }), step: () => step });

const refreshers = [
  bindField(byId("r0"), {
    read: () => turbulence().r0 * 100,
    write: (text) => ({ "turbulence.r0": quantity(text, "cm") }),
    step: () => 10 ** Math.floor(Math.log10(turbulence().r0 * 100) - 1),
  }),
  carrierField("period", "period_px"),
  carrierField("angle", "angle_deg"),
  carrierField("focal", "focal_length", "m", 0.01),
  carrierField("vortex", "vortex"),
];

// The slider is log10(D/r0), so that stronger is to the right.
const slider = byId("r0-slider");
const slide = gatheredChange((places) => ({ "turbulence.r0": Number(figure(turbulence().diameter / 10 ** places.at(-1))) }), slider);
slider.oninput = () => slide(slider.valueAsNumber);

const onOff = byId("enabled");
onOff.onchange = ({ target: { checked } }) => change(() => ({ "turbulence.enabled": checked }), onOff);

byId("remove-map").onclick = () =>
  inTurn(async () => {
    const changed = await attempt("DELETE", `/api/phase_map?plane=${run.plane}`);
    if (changed) sayChanged(changed);
  });

const layered = () => run.settings.flow.layers?.length > 0;
const winds = () => (layered() ? run.settings.flow.layers : [run.settings.flow]);

function windChange(layer, key, value) {
  if (!layered()) return { [`flow.${key}`]: value };
  return { "flow.layers": winds().map((wind, i) => (i === layer ? { ...wind, [key]: value } : wind)) };
}

/** Adds the row of one layer, and returns the function that refreshes it. */
function addWind(layer, name) {
  const row = byId("wind").content.firstElementChild.cloneNode(true);
  byId("winds").append(row);
  row.querySelector(".wind-name").textContent = name;
  const read = (key) => winds()[layer][key] ?? 0;
  const field = (part, key, unit, step) => {
    const input = row.querySelector(`.${part}`);
    input.ariaLabel = `${name} ${part}`;
    return bindField(input, { read: () => read(key), write: (text) => windChange(layer, key, quantity(text, unit)), step: () => step });
  };
  const fields = [field("speed", "speed", "m/s", 0.5), field("direction", "direction_deg", "", 5)];

  const dial = row.querySelector(".dial");
  const turn = gatheredChange((angles) => windChange(layer, "direction_deg", angles.at(-1)));
  let turnedTo = null; // in this drag
  onDrag(dial, {
    move({ clientX, clientY }) {
      const box = dial.getBoundingClientRect();
      const angle = Math.atan2(clientY - box.y - box.height / 2, clientX - box.x - box.width / 2);
      const degrees = (5 * Math.round((angle * 36) / Math.PI) + 360) % 360;
      if (degrees !== turnedTo) turn(degrees);
      turnedTo = degrees;
    },
    end: () => (turnedTo = null),
  });
  return () => {
    fields.forEach((refresh) => refresh());
    dial.lastElementChild.setAttribute("transform", `rotate(${read("direction_deg")})`);
  };
}

let windRows = [];

function showWinds() {
  const frozen = run.settings.flow.mode === "frozen";
  const count = frozen && run.settings.screens.method !== "file" ? winds().length : 0;
  byId("no-wind").hidden = frozen;
  if (windRows.length !== count) {
    byId("winds").replaceChildren();
    windRows = Array.from({ length: count }, (_, i) => addWind(i, count > 1 ? `Wind ${i + 1}` : "Wind"));
  }
  windRows.forEach((refresh) => refresh());
}

run.events.addEventListener("settings", () => {
  const { enabled, r0, diameter, spectrum } = turbulence();
  const { method, file_r0: fileR0 } = run.settings.screens;
  const scalable = method === "file" ? Boolean(fileR0) : spectrum !== "table" && Number.isFinite(r0);
  const swept = /^turbulence\.(r0|d_over_r0|strehl|w0_over_r0|seeing)$/.test(run.settings.acquisition?.sweep_key);
  setText("description", run.settings.description || spectrum);
  setText("strength", scalable ? `${swept ? "swept, " : ""}D/r₀ ${figure(diameter / r0)}` : "");
  if (!pending(onOff)) onOff.checked = enabled;
  byId("r0").disabled = slider.disabled = !scalable || swept;
  if (scalable && !slider.matches(":active") && !pending(slider)) slider.value = Math.log10(diameter / r0);
  byId("remove-map").hidden = !carrier("phase_map");
  refreshers.forEach((refresh) => refresh());
  if (!scalable) byId("r0").value = "";
  showWinds();
});
