export function byId<Kind extends Element = HTMLElement>(id: string): Kind {
  return document.querySelector(`#${id}`) as Kind;
}

/** Leaves the same text alone, as a screen reader would say it again. */
export function setText(id: string, text: string): void {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

/** The server's messages are written for a terminal. One may start with a file's name, so its case stays. */
export function asSentence(message: string): string {
  return `${message.replace(/^(the|that|there|a|no|cannot) /, (word) => word[0].toUpperCase() + word.slice(1))}.`;
}
