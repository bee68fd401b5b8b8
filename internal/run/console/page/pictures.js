// The three pictures, which are always of one frame.

import { request } from "./api.js";
import { byId, figure, setText } from "./dom.js";
import { run, shownPlane } from "./run.js";

const PICTURES = ["hologram", "detail", "phase", "far_field"];

function showBar(id, colours, labels) {
  const bar = byId(id);
  bar.style.backgroundImage = colours ? `linear-gradient(to top, ${colours.join()})` : "";
  labels.forEach((label, i) => (bar.children[i].textContent = colours ? label : ""));
}

function showScales({ frame, phase, far_field: far }) {
  const [width, height] = run.alignment.panel_px;
  setText("panel", `${width}×${height} px · frame ${frame}`);
  setText("phase-figures", `rms ${phase.rms_rad.toFixed(1)} · p-v ${phase.peak_to_valley_rad.toFixed(1)} rad`);
  showBar("phase-bar", phase.colours, [`+${phase.limit_rad}`, "0 rad", `−${phase.limit_rad}`]);
  setText("far-error", far.error);
  setText("far-figures", far.error ? "" : `peak ${far.peak.toPrecision(2)} of ideal`);
  setText("ruler", far.error ? "" : `${figure(far.reach / 2)} λ/D`);
  // The colours follow the root of the intensity.
  showBar("far-bar", far.colours, ["peak", "¼", "0"]);
}

export async function showPictures() {
  const parts = await (await request("GET", `/page/view?plane=${shownPlane()}`)).formData();
  const names = PICTURES.filter((name) => parts.has(name));
  const bitmaps = await Promise.all(names.map((name) => createImageBitmap(parts.get(name))));
  bitmaps.forEach((bitmap, i) => {
    const canvas = Object.assign(byId(names[i]), { width: bitmap.width, height: bitmap.height });
    canvas.getContext("2d").drawImage(bitmap, 0, 0);
    bitmap.close();
  });
  showScales(JSON.parse(parts.get("view")));
}
