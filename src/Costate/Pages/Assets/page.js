// Draws each figure of the page, and connects its buttons.

function save(name, type, text) {
  const link = Object.assign(document.createElement("a"), { download: name, href: URL.createObjectURL(new Blob([text], { type })) });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

function present(figure) {
  const part = name => figure.querySelector(name);
  const plot = JSON.parse(part("script").textContent), hidden = new Set();
  let zoom, drawn;

  function show(ranges) {
    zoom = ranges;
    drawn = draw(plot, zoom, hidden);
    part(".drawing").innerHTML = drawn.svg;
    part(".reset").hidden = !zoom.x && !zoom.y;
  }

  function toggle(curve) {
    if (!hidden.delete(curve)) {
      hidden.add(curve);
    }

    show(zoom);
  }

  // The axis of the values, if they could be shown on a logarithmic one.
  const values = plot.curves ? (plot.equalScales ? null : plot.y) : plot.signed ? null : plot.value;

  function setScale(logarithmic) {
    values.logarithmic = logarithmic;
    part(".scale").textContent = logarithmic ? "Linear scale" : "Log scale";
    show({ x: zoom.x, y: plot.curves ? undefined : zoom.y });
  }

  show({});
  if (values && (plot.rows ?? plot.curves.map(curve => curve.y)).some(row => row.some(value => value > 0))) {
    Object.assign(part(".scale"), { hidden: false, textContent: values.logarithmic ? "Linear scale" : "Log scale" });
    part(".scale").addEventListener("click", () => setScale(!values.logarithmic));
  }

  followPointer(part(".plot"), () => drawn, (x, y) => show({ x: x ?? zoom.x, y: y ?? zoom.y }), toggle);
  part(".plot").addEventListener("dblclick", () => show({}));
  part(".reset").addEventListener("click", () => show({}));
  part(".save-svg").addEventListener("click", () => save(`${figure.dataset.name}.svg`, "image/svg+xml", drawn.svg));
  part(".save-csv").addEventListener("click", () => save(`${figure.dataset.name}.csv`, "text/csv", tabulate(plot)));
}

document.querySelectorAll("figure").forEach(present);
