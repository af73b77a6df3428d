// Finds the rows that hold every word typed, in their own cells or in what they stand under.
const MOST_SHOWN = 100;
const box = document.getElementById("search");
const found = document.getElementById("found");
let index;

function above(table) {
  const words = [table.closest("section").querySelector("h2").textContent, table.dataset.title];
  for (let group = table.closest("details"); group; group = group.parentElement.closest("details")) {
    words.push(group.querySelector("summary").textContent);
  }
  return words.join(" ");
}

function reveal(target) {
  for (let group = target.closest("details"); group; group = group.parentElement.closest("details")) {
    group.open = true;
  }
  document.querySelector("tr.sought")?.classList.remove("sought");
  target.classList.add("sought");
  target.scrollIntoView({ block: "center" });
}

function shown(table, rows) {
  const caption = Object.assign(document.createElement("p"), { className: "caption", textContent: table.dataset.title });
  const copy = document.createElement("table");
  copy.className = table.className;
  copy.append(table.tHead.cloneNode(true));
  const body = copy.createTBody();
  for (const row of rows) {
    const own = body.appendChild(row.cloneNode(true));
    own.tabIndex = 0;
    own.onclick = () => reveal(row);
    own.onkeydown = (event) => event.key === "Enter" && reveal(row);
  }
  const holder = Object.assign(document.createElement("div"), { className: "wide" });
  holder.append(copy);
  return [caption, holder];
}

box.hidden = false;
box.addEventListener("input", () => {
  index ??= [...document.querySelectorAll("section table")].flatMap((table) => {
    const context = above(table);
    return [...table.tBodies[0].rows].map((row) => {
      const own = [...row.cells].map((cell) => cell.textContent).join(" ");
      return { table, row, text: `${context} ${own}`.toLowerCase() };
    });
  });
  const words = box.value.toLowerCase().split(/\s+/).filter(Boolean);
  const matches = words.length ? index.filter(({ text }) => words.every((word) => text.includes(word))) : [];
  const byTable = new Map();
  for (const { table, row } of matches.slice(0, MOST_SHOWN)) {
    byTable.set(table, [...(byTable.get(table) ?? []), row]);
  }
  const more = matches.length > MOST_SHOWN ? ` The first ${MOST_SHOWN} are shown; add a word.` : "";
  const count = `Rows found: ${matches.length}.${more} Choose one to see it in its table.`;
  found.replaceChildren(Object.assign(document.createElement("p"), { textContent: count }));
  found.append(...[...byTable].flatMap(([table, rows]) => shown(table, rows)));
  found.hidden = !words.length;
  window.scrollTo(0, 0);
});
