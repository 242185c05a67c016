// A link to the experiment as it stands. Pressing it copies the address.

import { html } from "../dom.js";

export class Share {
  constructor() {
    this.link = html("a", {}, "Copy a link to this experiment");
    this.status = html("span", { role: "status" });
    this.element = html("span", { class: "dl-screen" }, this.link, " ", this.status);
    this.link.addEventListener("click", async (event) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      try {
        await navigator.clipboard.writeText(this.link.href);
        this.status.textContent = "Copied.";
      } catch {
        const address = html("span", { class: "dl-address" }, this.link.href);
        this.status.replaceChildren("The browser refused. Copy it from here: ", address);
      }
    });
  }

  /** @param {string} address */
  show(address) {
    if (address !== this.link.href) this.status.textContent = "";
    this.link.href = address;
  }
}
