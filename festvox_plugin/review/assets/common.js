"use strict";

const data = JSON.parse(document.getElementById("data").textContent);

/** Make an element. Strings among the children become text, never markup. */
function el(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.flat().filter((child) => child || child === 0));
  return node;
}

function table(header, rows) {
  const row = (tag, cells) => el("tr", {}, cells.map((cell) => el(tag, {}, cell)));
  return el("table", {}, row("th", header), rows.map((cells) => row("td", cells)));
}

function download(name, text) {
  const link = el("a", { download: name, href: URL.createObjectURL(new Blob([text], { type: "text/plain" })) });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

/** An object that outlives a reload, where the browser allows that. */
class Kept {
  constructor(name) {
    this.name = `festvox-postlex ${name}`;
    this.values = {};
    this.lasting = true;
    this.change(() => {});
  }

  /** Read again before each change, so that two tabs do not undo each other. */
  change(action) {
    try {
      if (this.lasting) this.values = JSON.parse(localStorage.getItem(this.name)) || {};
    } catch {
      this.lasting = false;
    }
    action(this.values);
    try {
      localStorage.setItem(this.name, JSON.stringify(this.values));
    } catch {
      this.lasting = false;
    }
  }
}
