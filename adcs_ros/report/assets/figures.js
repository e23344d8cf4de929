for (const box of document.querySelectorAll(".figure")) {
  const { data, layout } = JSON.parse(box.firstElementChild.textContent);
  Plotly.newPlot(box, data, layout, { responsive: true, displaylogo: false });
}
