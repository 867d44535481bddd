// Sphinx quotes a page under each search result. Keep hidden code out of that.
"use strict";
(() => {
  const HIDDEN = ".tag_whole .cell_input, .tag_whole > details > summary, .tag_listing, .tag-listing";
  const textOf = Search.htmlToText;
  Search.htmlToText = (html, anchor) => {
    const page = new DOMParser().parseFromString(html, "text/html");
    page.querySelectorAll(HIDDEN).forEach((element) => element.remove());
    // A result in a table is quoted by its whole row, and not by the label alone.
    const target = anchor ? page.getElementById(anchor.slice(1)) : null;
    return target?.closest("tr")?.textContent ?? textOf(page.documentElement.outerHTML, anchor);
  };
})();
