// The address keeps what is shown: #FUNCTION:FILE-LINE.
"use strict";

const menu = document.querySelector("select");
const functions = [...document.querySelectorAll("main")];
const [WIDTH, HEIGHT, ACROSS, DOWN] = [28, 14, 44, 30];
let chosenLine = "";

function shape(parent, name, attributes) {
  const element = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", name));
  Object.entries(attributes).forEach(([key, value]) => element.setAttribute(key, value));
  return element;
}

// The blocks that the entry reaches, each before its successors except along back edges.
function reversePostorder(entry) {
  const [order, seen, stack] = [[], new Set([entry]), [entry]];
  while (stack.length) {
    const next = stack.at(-1).successors.findLast((successor) => !seen.has(successor));
    if (next) {
      seen.add(next);
      stack.push(next);
    } else {
      order.push(stack.pop());
    }
  }
  return order.reverse();
}

// Puts each block in the row below the lowest of those that lead to it. Gives the rows.
function layOut(blocks) {
  const nodes = new Map(blocks.map((block) => [block.dataset.block, { block, row: 0 }]));
  nodes.forEach((node) => (node.successors = node.block.dataset.next.split(" ").flatMap((name) => nodes.get(name) ?? [])));
  const rows = [];
  for (const node of reversePostorder(nodes.get(blocks[0].dataset.block))) {
    node.isPlaced = true;
    (rows[node.row] ??= []).push(node);
    node.successors.filter((next) => !next.isPlaced).forEach((next) => (next.row = Math.max(next.row, node.row + 1)));
  }
  return rows;
}

// An edge that goes up curves round to the right, and one that skips rows to the left.
function curve(from, to) {
  const bulge = 14 + 5 * Math.min(Math.abs(to.row - from.row), 6);
  if (to.row <= from.row) {
    const [start, end] = [from.x + WIDTH / 2, to.x + WIDTH / 2];
    return `M${start},${from.y + 4} C${start + bulge},${from.y + 12} ${end + bulge},${to.y - 12} ${end},${to.y - 4} l5,-4 m-5,4 l6,1`;
  }
  const [aside, top, bottom] = [to.row > from.row + 1 ? bulge : 0, from.y + HEIGHT / 2, to.y - HEIGHT / 2];
  return `M${from.x},${top} C${from.x - aside},${top + 10} ${to.x - aside},${bottom - 10} ${to.x},${bottom} l-3,-4 m3,4 l3,-4`;
}

function drawGraph(section) {
  const blocks = [...section.querySelectorAll("[data-block]")];
  if (!blocks.length || section.querySelector("figure")) return;
  const [rows, figure] = [layOut(blocks), document.createElement("figure")];
  const width = (Math.max(...rows.map((row) => row.length)) + 2) * ACROSS;
  const svg = shape(figure, "svg", { width, height: rows.length * DOWN, role: "img", "aria-label": "Control flow graph" });
  for (const row of rows) {
    row.forEach((node, place) => Object.assign(node, { x: width / 2 + (place - (row.length - 1) / 2) * ACROSS, y: (node.row + 0.5) * DOWN }));
  }
  for (const node of rows.flat()) {
    node.successors.forEach((next) => shape(svg, "path", { d: curve(node, next), class: next.row <= node.row ? "back" : "on" }));
  }
  for (const { block, x, y } of rows.flat()) {
    block.node = shape(svg, "g", {});
    shape(block.node, "rect", { x: x - WIDTH / 2, y: y - HEIGHT / 2, width: WIDTH, height: HEIGHT, rx: 3 });
    shape(block.node, "text", { x, y: y + 4 }).textContent = block.dataset.block;
    block.node.onclick = () => reveal(block);
  }
  section.querySelector("article").prepend(figure);
}

// Scrolls a column, and nothing around it, to one of its lines.
function reveal(element) {
  const article = element.closest("article");
  const covered = article.querySelector("figure")?.offsetHeight ?? 0;
  article.scrollTop += element.getBoundingClientRect().top - article.getBoundingClientRect().top - covered - 40;
}

function show(clicked) {
  functions.forEach((main, number) => (main.hidden = number !== menu.selectedIndex));
  const main = functions[menu.selectedIndex];
  if (!main) return;
  main.querySelectorAll("section.open").forEach(drawGraph);
  main.querySelectorAll(".chosen").forEach((element) => element.classList.remove("chosen"));
  for (const section of main.querySelectorAll("section.open")) {
    const lines = [...section.querySelectorAll("p")].filter((line) => line.dataset.line === chosenLine);
    lines.forEach((line) => [line, line.parentNode.node].forEach((element) => element?.classList.add("chosen")));
    if (lines.length && !section.contains(clicked)) reveal(lines[0]);
  }
  history.replaceState(null, "", `#${encodeURIComponent(menu.value)}:${chosenLine}`);
}

document.addEventListener("click", ({ target }) => {
  const [line, heading] = [target.closest("p[data-line]"), target.closest("h2 button")];
  if (line) chosenLine = line.dataset.line === chosenLine ? "" : line.dataset.line;
  heading?.closest("section").classList.toggle("open");
  if (line || heading) show(line);
});
menu.onchange = () => show(null);

const [name, line] = location.hash.slice(1).split(":");
menu.selectedIndex = Math.max(0, [...menu.options].findIndex((option) => encodeURIComponent(option.value) === name));
chosenLine = line ?? "";
show(null);
