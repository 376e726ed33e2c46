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

function openLinked() {
  const section = document.getElementById(location.hash.slice(1));
  if (section) section.open = true;
}
addEventListener("hashchange", openLinked);
openLinked();
