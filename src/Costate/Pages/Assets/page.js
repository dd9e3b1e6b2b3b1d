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

  show({});
  followPointer(part(".plot"), () => drawn, (x, y) => show({ x: x ?? zoom.x, y: y ?? zoom.y }), toggle);
  part(".plot").addEventListener("dblclick", () => show({}));
  part(".reset").addEventListener("click", () => show({}));
  part(".save-svg").addEventListener("click", () => save(`${figure.dataset.name}.svg`, "image/svg+xml", drawn.svg));
  part(".save-csv").addEventListener("click", () => save(`${figure.dataset.name}.csv`, "text/csv", tabulate(plot)));
}

document.querySelectorAll("figure").forEach(present);
