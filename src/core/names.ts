/** A repeated name gets a number, as in R. */
export function distinctNames(given: readonly string[]): string[] {
  const copies = new Map<string, number>();
  return given.map((first) => {
    let [name, copy] = [first, copies.get(first) ?? 0];
    while (copies.has(name)) name = `${first}.${++copy}`;
    copies.set(name, 0).set(first, copy);
    return name;
  });
}
