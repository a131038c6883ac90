// Opens what a link points to, marks what scrolls sideways, and enlarges a figure that is tapped.
"use strict";

function openTarget(hash) {
  document.getElementById(decodeURIComponent(hash.slice(1)))?.closest("details")?.setAttribute("open", "");
}

for (const link of document.querySelectorAll("a[href^='#']")) link.onclick = () => openTarget(link.hash);
openTarget(location.hash);

const widths = new ResizeObserver((changes) => {
  for (const box of changes.map(({ target }) => target.closest(".scroll"))) {
    box.classList.toggle("overflows", box.scrollWidth > box.clientWidth + 1);
  }
});
for (const part of document.querySelectorAll(".scroll, .scroll > *")) widths.observe(part);

for (const figure of document.querySelectorAll("figure")) {
  figure.querySelector("img").onclick = () => figure.querySelector("input").click();
}
