// A page can hold a hundred charts, so each is drawn only when it comes into view.
const touch = matchMedia("(pointer: coarse)").matches;

function draw(box) {
  const { data, layout } = JSON.parse(box.querySelector("script").textContent);
  for (const name of new Set(["xaxis", "yaxis", ...Object.keys(layout)])) {
    if (/^[xy]axis/.test(name)) {
      layout[name] = { automargin: true, gridcolor: "#e9edf1", zerolinecolor: "#cbd2d9", ...layout[name] };
    }
  }
  const shared = {
    margin: { l: 8, r: 8, t: 8, b: 8 },
    font: { family: "system-ui, sans-serif", size: 12, color: "#1f2933" },
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal" },
    // On a phone a drag must scroll the page.
    dragmode: touch ? false : "zoom",
  };
  Plotly.newPlot(box, data, { ...shared, ...layout }, { responsive: true, displayModeBar: false });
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
