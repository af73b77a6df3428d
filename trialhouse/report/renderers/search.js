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

// The 9 of "9 months" is not that of 0.19 or 95%.
function finder(word) {
  if (!/^\d+$/.test(word)) return (text) => text.includes(word);
  const whole = new RegExp(`(?<![\\d.,])${word}(?![.,]?\\d)`);
  return (text) => whole.test(text);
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
    let head;
    return [...table.tBodies[0].rows].map((row) => {
      const { classList } = row.cells[0];
      head = classList.contains("head") ? row : classList.contains("in") ? head : undefined;
      const own = [...row.cells].map((cell) => cell.textContent).join(" ");
      return { table, row, head, text: `${context} ${head?.textContent ?? ""} ${own}`.toLowerCase() };
    });
  });
  const words = box.value.toLowerCase().split(/\s+/).filter(Boolean);
  const tests = words.map(finder);
  const matches = words.length ? index.filter(({ text }) => tests.every((test) => test(text))) : [];
  const byTable = new Map();
  for (const { table, row, head } of matches.slice(0, MOST_SHOWN)) {
    byTable.set(table, (byTable.get(table) ?? new Set()).add(head ?? row).add(row));
  }
  const more = matches.length > MOST_SHOWN ? ` The first ${MOST_SHOWN} are shown; add a word.` : "";
  const count = `Rows found: ${matches.length}.${more} Choose one to see it in its table.`;
  found.replaceChildren(Object.assign(document.createElement("p"), { textContent: count }));
  found.append(...[...byTable].flatMap(([table, rows]) => shown(table, rows)));
  found.hidden = !words.length;
  window.scrollTo(0, 0);
});
