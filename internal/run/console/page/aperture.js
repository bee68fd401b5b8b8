// The aperture: its fields, its mark on the hologram, and saving the alignment.

import { byId, onDrag, say, setText } from "./dom.js";
import { bindField, quantity } from "./fields.js";
import { attempt, change, inTurn, run, shownPlane } from "./run.js";

const center = () => run.alignment.center_px;

// One centre for all planes would put them on top of each other.
const moveTo = (column, row) => ({ plane: run.status.planes > 1 ? shownPlane() : 0, "aperture.center_px": [column, row] });

const refreshers = [
  bindField(byId("column"), { read: () => center()[0], write: (text) => moveTo(quantity(text), center()[1]) }),
  bindField(byId("row"), { read: () => center()[1], write: (text) => moveTo(center()[0], quantity(text)) }),
];

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

// Nudges that come faster than they are made add up, so a held key cannot run on.
let unsent = null;

function nudge(arrow, { shiftKey }) {
  if (!unsent) {
    unsent = [0, 0];
    change(() => {
      const [right, down] = unsent;
      unsent = null;
      return moveTo(center()[0] + right, center()[1] + down);
    });
  }
  ARROWS[arrow].forEach((sign, axis) => (unsent[axis] += sign * (shiftKey ? 10 : 1)));
}

for (const button of document.querySelectorAll("[data-arrow]")) {
  button.onclick = (event) => nudge(button.dataset.arrow, event);
}
byId("hologram-box").onkeydown = (event) => {
  if (!(event.key in ARROWS) || !run.alignment) return;
  event.preventDefault();
  nudge(event.key, event);
};

const markAt = ([column, row]) => byId("aperture").setAttribute("transform", `translate(${column} ${row})`);

// A shorter drag is a click, which must not spoil an alignment.
const LEAST_DRAG_PX = 4;
let drag = null;

onDrag(byId("rim"), {
  start: ({ clientX, clientY }) => (drag = { from: [clientX, clientY], to: null }),
  move({ clientX, clientY }) {
    const moved = [clientX - drag.from[0], clientY - drag.from[1]];
    if (!drag.to && Math.hypot(...moved) < LEAST_DRAG_PX) return;
    const { panel_px: panel, diameter_px: d } = run.alignment;
    const scale = panel[0] / byId("marks").getBoundingClientRect().width;
    const margin = run.settings.aperture.coverage === "panel" ? 0 : (d - 1) / 2;
    drag.to = moved.map((by, axis) => Math.min(Math.max(center()[axis] + Math.round(by * scale), margin), panel[axis] - 1 - margin));
    markAt(drag.to);
  },
  end() {
    const { to } = drag;
    drag = null;
    if (to) change(() => moveTo(...to));
  },
});

byId("outside").onchange = ({ target: { value } }) => change(() => ({ "aperture.outside": value }));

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
  byId("rim").setAttribute("r", d / 2);
  byId("cross").setAttribute("d", `M${-arm} 0H${arm}M0 ${-arm}V${arm}`);
  if (!drag) markAt(center());
  setText("diameter", `${run.status.planes > 1 ? `plane ${shownPlane()}, ` : ""}${d} px across`);
  byId("outside").value = run.settings.aperture.outside;
  refreshers.forEach((refresh) => refresh());
});
