// Small helpers for the Score page's elements.

export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

// Strings among the children become text, never HTML.
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), tag === "button" && { type: "button" }, properties);
  made.append(...children);
  return made;
}
