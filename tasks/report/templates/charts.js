// A page can hold a hundred charts, so each is drawn only when it comes into view.
const touch = matchMedia("(pointer: coarse)").matches;

function draw(box) {
  const { data, layout } = JSON.parse(box.querySelector("script").textContent);
  // On a phone a drag must scroll the page.
  layout.dragmode = touch ? false : "zoom";
  Plotly.newPlot(box, data, layout, { responsive: true, displayModeBar: false });
}

const watcher = new IntersectionObserver((entries) => {
  for (const { isIntersecting, target } of entries) {
    if (isIntersecting) {
      watcher.unobserve(target);
      draw(target);
    }
  }
}, { rootMargin: "600px" });
document.querySelectorAll(".chart").forEach((box) => watcher.observe(box));

// Paper has no scrolling and another width. It gets what is unfolded, and every warning.
function fitCharts() {
  for (const box of document.querySelectorAll(".chart:not(details:not([open]) *)")) {
    watcher.unobserve(box);
    if (box.layout) Plotly.relayout(box, { autosize: true });
    else draw(box);
  }
}
addEventListener("beforeprint", () => {
  document.querySelectorAll("details.more").forEach((more) => { more.open = true; });
  document.body.classList.add("printing");
  fitCharts();
});
addEventListener("afterprint", () => {
  document.body.classList.remove("printing");
  fitCharts();
});

function openLinked() {
  const section = document.getElementById(location.hash.slice(1));
  if (section) section.open = true;
}
addEventListener("hashchange", openLinked);
// A second click on one link changes no hash.
document.querySelector("nav")?.addEventListener("click", () => setTimeout(openLinked));
openLinked();
