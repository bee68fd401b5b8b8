// The aperture: its fields, its mark on the hologram, and saving the alignment.

import { byId, onDrag, say, setText } from "./dom.js";
import { bindField, quantity } from "./fields.js";
import { attempt, change, gatheredChange, inTurn, pending, run, shownPlane } from "./run.js";

const center = () => run.alignment.center_px;

// One centre for all planes would put them on top of each other.
const moveTo = (column, row) => ({ plane: run.status.planes > 1 ? shownPlane() : 0, "aperture.center_px": [column, row] });

const refreshers = [
  bindField(byId("column"), { read: () => center()[0], write: (text) => moveTo(quantity(text), center()[1]) }),
  bindField(byId("row"), { read: () => center()[1], write: (text) => moveTo(center()[0], quantity(text)) }),
];

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

// Nudges that come faster than they are made add up, so a held key cannot run on.
const addNudge = gatheredChange((nudges) => moveTo(...center().map((from, axis) => nudges.reduce((sum, by) => sum + by[axis], from))));
const nudge = (arrow, { shiftKey }) => addNudge(ARROWS[arrow].map((sign) => sign * (shiftKey ? 10 : 1)));

for (const button of document.querySelectorAll("[data-arrow]")) {
  button.onclick = (event) => nudge(button.dataset.arrow, event);
}
byId("hologram-box").onkeydown = (event) => {
  if (!(event.key in ARROWS) || !run.alignment) return;
  event.preventDefault();
  nudge(event.key, event);
};

let marked = null;

function markAt([column, row]) {
  marked = [column, row];
  byId("aperture").setAttribute("transform", `translate(${column} ${row})`);
}

/** Moves a centre by whole pixels, as far as the panel allows. */
function shifted(from, by) {
  const { panel_px: panel, diameter_px: d } = run.alignment;
  const margin = run.settings.aperture.coverage === "panel" ? 0 : (d - 1) / 2;
  return from.map((at, axis) => Math.min(Math.max(at + Math.round(by[axis]), margin), panel[axis] - 1 - margin));
}

// A shorter drag is a click, which must not spoil an alignment.
const LEAST_DRAG_PX = 4;
const rim = byId("rim");
let drag = null;

onDrag(rim, {
  start: ({ clientX, clientY }) => (drag = { pointer: [clientX, clientY], mark: marked, by: null }),
  move({ clientX, clientY }) {
    const moved = [clientX - drag.pointer[0], clientY - drag.pointer[1]];
    if (!drag.by && Math.hypot(...moved) < LEAST_DRAG_PX) return;
    const scale = run.alignment.panel_px[0] / byId("marks").getBoundingClientRect().width;
    drag.by = moved.map((by) => by * scale);
    markAt(shifted(drag.mark, drag.by));
  },
  end() {
    const { by } = drag;
    drag = null;
    if (by) change(() => moveTo(...shifted(center(), by)), rim);
    else if (!pending(rim)) markAt(center());
  },
});

const outside = byId("outside");
outside.onchange = ({ target: { value } }) => change(() => ({ "aperture.outside": value }), outside);

byId("save").onclick = () =>
  inTurn(async () => {
    const saved = await attempt("POST", "/api/save");
    if (saved) say(`Saved ${saved.keys.join(", ")} to ${saved.path}.`);
  });

run.events.addEventListener("settings", () => {
  const { panel_px: [width, height], diameter_px: d } = run.alignment;
  const arm = Math.max(width, height) / 70;
  byId("hologram-box").parentElement.style.setProperty("--aspect", width / height);
  byId("marks").setAttribute("viewBox", `-0.5 -0.5 ${width} ${height}`);
  rim.setAttribute("r", d / 2);
  byId("cross").setAttribute("d", `M${-arm} 0H${arm}M0 ${-arm}V${arm}`);
  if (!drag && !pending(rim)) markAt(center());
  setText("diameter", `${run.status.planes > 1 ? `plane ${shownPlane()}, ` : ""}${d} px across`);
  if (!pending(outside)) outside.value = run.settings.aperture.outside;
  refreshers.forEach((refresh) => refresh());
});
