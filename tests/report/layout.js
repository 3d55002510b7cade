// What is wrong with a page's layout: text that covers other text, or is cut off or out of reach.
() => {
  const faults = [], boxes = [], pageWidth = document.documentElement.clientWidth;
  if (document.documentElement.scrollWidth > pageWidth) faults.push(`the page is ${document.documentElement.scrollWidth} px wide`);
  // The bounds of slanted names overlap where the names do not, so those are compared along their own axes.
  function outline(box, parent) {
    const { a, b } = new DOMMatrix(parent instanceof HTMLElement ? getComputedStyle(parent).transform : "none");
    const middle = [(box.left + box.right) / 2, (box.top + box.bottom) / 2];
    if (Math.abs(a * b) < 0.01) return { middle, axes: [[1, 0], [0, 1]], halves: [(box.right - box.left) / 2, (box.bottom - box.top) / 2] };
    const sizes = [parent.offsetWidth, parent.offsetHeight];
    return { middle, axes: [[a, b], [-b, a]], halves: sizes.map(size => size / 2 - 0.18 * Math.min(...sizes)) };
  }
  const dot = (u, v) => Math.abs(u[0] * v[0] + u[1] * v[1]);
  const reach = ({ axes, halves }, along) => halves[0] * dot(axes[0], along) + halves[1] * dot(axes[1], along);
  const meet = (one, other) => [...one.axes, ...other.axes].every(
    along => dot(one.middle.map((px, k) => px - other.middle[k]), along) < reach(one, along) + reach(other, along));

  const walker = document.createTreeWalker(document.querySelector("main"), NodeFilter.SHOW_TEXT), range = document.createRange();
  for (let node; (node = walker.nextNode()); ) {
    const parent = node.parentElement, text = node.data.trim().slice(0, 40);
    if (!text || parent.closest("script, title, option, noscript") || !parent.checkVisibility({ visibilityProperty: true, opacityProperty: true })) continue;
    range.selectNodeContents(node);
    const svg = parent.closest("svg"), cut = getComputedStyle(parent).textOverflow === "ellipsis";
    const frame = svg?.getBoundingClientRect() ?? { left: 0, right: pageWidth, top: -Infinity, bottom: Infinity };
    const where = parent.closest("figure")?.querySelector("figcaption")?.textContent.slice(0, 30) ?? parent.closest("[id]")?.id ?? parent.tagName;
    for (const { left, right, top, bottom, width, height } of cut ? [parent.getBoundingClientRect()] : range.getClientRects()) {
      if (!width) continue;
      // A line's box is taller than its letters.
      const upright = svg && height > width && text.length > 2, spare = 0.18 * (upright ? width : Math.min(height, 30));
      const [dx, dy] = upright ? [spare, 0.5] : [0.5, spare];
      const box = { left: left + dx, right: right - dx, top: top + dy, bottom: bottom - dy, text, node, where };
      const outside = box.left < Math.max(frame.left, 0) - 1 || box.right > Math.min(frame.right, pageWidth) + 1 || box.top < frame.top - 1 || box.bottom > frame.bottom + 1;
      if (outside) faults.push(`${where}: "${text}" runs off`);
      boxes.push({ ...box, ...outline(box, parent) });
    }
  }
  boxes.sort((a, b) => a.top - b.top);
  boxes.forEach((a, k) => {
    for (let b; (b = boxes[++k]) && b.top < a.bottom; ) {
      if (a.node !== b.node && meet(a, b)) faults.push(`${a.where}: "${a.text}" covers "${b.text}"`);
    }
  });
  for (const plot of document.querySelectorAll(".plot")) {
    const { w, h } = plot._fullLayout._size, title = plot.ariaLabel.slice(0, 30);
    if (plot.checkVisibility() && (w < 140 || h < 0.35 * plot.written.height)) faults.push(`${title}: the plot is only ${w} by ${h} px`);
    const legend = plot.querySelector(".legend")?.getBoundingClientRect(), area = plot.querySelector(".nsewdrag").getBoundingClientRect();
    if (legend && legend.bottom > area.top + 1 && legend.top < area.bottom - 1) faults.push(`${title}: the legend covers the plot`);
    if (Number(plot.querySelector(".legend .scrollbar")?.getAttribute("height"))) faults.push(`${title}: the legend scrolls`);
  }
  return faults;
}
