"use strict";
// All maps on a page show the same place, so they pan and zoom together.
const maps = [...document.querySelectorAll(".map")];
const home = maps.length ? maps[0].getAttribute("viewBox").split(" ").map(Number) : null;
let view = home;
let grabbed = null;

function show(box) {
  view = box;
  for (const map of maps) {
    map.setAttribute("viewBox", box.join(" "));
    map.classList.toggle("crowded", maps.length > 1 && box[2] > home[2] / 2);
    map.style.setProperty("--units-per-pixel", 1 / map.getScreenCTM().a);
  }
}

function place(map, event) {
  return new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM().inverse());
}

for (const map of maps) {
  map.addEventListener("wheel", (event) => {
    event.preventDefault();
    const { x, y } = place(map, event);
    const width = Math.min(Math.max(view[2] * (event.deltaY > 0 ? 1.25 : 0.8), home[2] / 2000), home[2] * 2);
    const factor = width / view[2];
    show([x + (view[0] - x) * factor, y + (view[1] - y) * factor, width, view[3] * factor]);
  }, { passive: false });
  map.addEventListener("pointerdown", (event) => { grabbed = { map, at: place(map, event) }; });
  map.addEventListener("dblclick", () => show(home));
}

const tip = document.getElementById("tip");
addEventListener("pointermove", (event) => {
  if (grabbed) {
    const now = place(grabbed.map, event);
    show([view[0] + grabbed.at.x - now.x, view[1] + grabbed.at.y - now.y, view[2], view[3]]);
  }
  tip.textContent = event.target.dataset?.tip ?? "";
  tip.hidden = !tip.textContent;
  tip.style.left = `${Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20)}px`;
  tip.style.top = `${event.clientY + 14}px`;
});
for (const ending of ["pointerup", "pointercancel"]) addEventListener(ending, () => { grabbed = null; });

for (const box of document.querySelectorAll("input[data-level]")) {
  box.addEventListener("change", () => {
    for (const group of document.querySelectorAll(`g[data-level="${box.dataset.level}"]`)) {
      group.style.display = box.checked ? "" : "none";
    }
  });
}

addEventListener("resize", () => show(view));
show(view);
