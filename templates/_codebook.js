const form = document.querySelector("form");
const [search, signal, estimator, shown] = form.elements;
// Punctuation is ignored, so that a name is found in whichever way it is typed.
const squeeze = (text) => text.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "");
const entries = [...document.querySelectorAll("article")].map((article) => ({
  article,
  text: [...article.querySelectorAll("h4 a, code, p")].map((part) => squeeze(part.textContent)).join(" "),
}));

function filter() {
  const words = search.value.split(/\s+/).map(squeeze);
  let count = 0;
  for (const { article, text } of entries) {
    article.hidden =
      !["", article.dataset.signal].includes(signal.value) ||
      !["", article.dataset.estimator].includes(estimator.value) ||
      !words.every((word) => text.includes(word));
    count += !article.hidden;
  }
  for (const section of document.querySelectorAll("section")) {
    section.hidden = !section.querySelector("article:not([hidden])");
  }
  shown.value = `${count} of ${entries.length}`;
}

form.addEventListener("input", filter);
form.addEventListener("submit", (event) => event.preventDefault());
form.hidden = false;
filter();
