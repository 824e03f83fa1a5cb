export function listenToParent<Message>(onMessage: (message: Message) => unknown): void {
  // The parent hears only of errors, and would otherwise wait for ever.
  self.onmessage = ({ data }) => Promise.resolve(onMessage(data)).catch(reportError);
  self.onmessageerror = () => reportError(new Error('the shared memory did not arrive'));
}

export function postToParent(message: unknown, transfer: ArrayBuffer[] = []): void {
  self.postMessage(message, { transfer });
}
