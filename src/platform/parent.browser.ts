export function listenToParent<Message>(onMessage: (message: Message) => unknown): void {
  // A rejection would not reach the parent, which would wait for ever.
  self.onmessage = ({ data }) => Promise.resolve(onMessage(data)).catch(reportError);
}

export function postToParent(message: unknown, transfer: ArrayBuffer[] = []): void {
  self.postMessage(message, { transfer });
}
